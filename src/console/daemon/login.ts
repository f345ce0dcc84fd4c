import { editLine } from "../../support/terminal/editor.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import { type Identity, MOST_FAILURES } from "./access.js";
import type { Origin } from "./connection.js";
import type { Hub } from "./hub.js";

const LONGEST_ANSWER = 1024;
/** An empty name asks again and is no failure, but not for ever. */
const MOST_PROMPTS = 20;

/** Asks for a name and a password on a terminal. Undefined if the connection is to be closed. */
export async function logIn(hub: Hub, terminal: Terminal, origin: Origin): Promise<Identity | undefined> {
  if (hub.access.isOpen) return hub.access.trusted("anonymous");
  const ask = async (prompt: string, secret: boolean): Promise<string | undefined> => {
    const entry = await editLine(terminal, { prompt, secret, limit: LONGEST_ANSWER });
    if (entry.kind === "too-long") terminal.write(`% that is too long: the limit is ${LONGEST_ANSWER} bytes\n`);
    return entry.kind === "line" ? entry.text : undefined;
  };

  for (let prompts = 0, failures = 0; prompts < MOST_PROMPTS; prompts++) {
    const name = (await ask("Username: ", false))?.trim();
    if (name === "") continue;
    const password = name === undefined ? undefined : await ask("Password: ", true);
    if (name === undefined || password === undefined) break;
    const identity = await hub.access.byPassword(name, password, origin);
    if (identity) return identity;
    hub.recordFailedLogin(name, origin);
    terminal.write("% wrong name or password\n");
    if (++failures === MOST_FAILURES) {
      terminal.write("% too many failed attempts\n");
      break;
    }
  }
  return undefined;
}
