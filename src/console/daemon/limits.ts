import { LINE_LIMIT } from "../../support/line/split.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import type { Limits } from "./options.js";

const DEFAULTS: Limits = {
  sessions: 100,
  pendingLogins: 64,
  loginTime: 60_000,
  idleTime: 600_000,
  lineLength: LINE_LIMIT,
  subnegotiation: 256,
  typeAhead: 1024 * 1024,
  output: 16 * 1024 * 1024,
  body: 1024 * 1024,
  cookieTime: 12 * 3_600_000,
  graceTime: 10_000,
};

/** How long the command of a session that has been ended may go on cleaning up. */
export const CLEANUP_MS = 5000;

/** The longest delay that a timer can hold. A longer one would fire at once. */
export const LARGEST = 2 ** 31 - 1;

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULTS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULTS, name))
      throw new TypeError(`there is no limit "${name}". There are: ${Object.keys(DEFAULTS).join(", ")}`);
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value >= 0)) throw new TypeError(`limits.${name} must be a number, 0 or more`);
    limits[name as keyof Limits] = Math.min(value, LARGEST);
  }
  return limits;
}

/** Gives a terminal its input. Returns why the connection must be closed, if a limit has been passed. */
export function feed(terminal: Terminal, bytes: Uint8Array, { typeAhead, output }: Limits): string | undefined {
  terminal.receive(bytes);
  // Running the start of a paste and dropping its middle would do more harm than running none of the rest.
  if (terminal.keys.size > typeAhead + bytes.length)
    return `too much input was typed ahead: the limit is ${typeAhead} bytes`;
  return terminal.wire.backlog > output + 256 * 1024 ? "too much output was left unread" : undefined;
}
