// `on <member>`: the operator's terminal is lent to a session there. That member edits the line and runs it.

import { StringDecoder } from "node:string_decoder";
import type { RunContext } from "../../../core/run/context.js";
import type { ErrorData } from "../../../core/run/report.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import type { User } from "../../../core/tree/session.js";
import type { Terminal } from "../../../support/terminal/terminal.js";
import { drained } from "../../../support/text/drained.js";
import type { Operator } from "../../daemon/operator.js";
import { contentOf, frameReader, writeFrame } from "../frames.js";
import { ACCEPT_MS } from "./exchange.js";
import type { Fleet } from "./fleet.js";
import type { Link } from "./link.js";
import type { Member } from "./presence.js";
import { greet } from "./requests.js";

/** Resolves when the session has ended. `choose` finds its member. */
export async function openSession(fleet: Fleet, ctx: RunContext, choose: () => Promise<Member>): Promise<void> {
  const operator = ctx.session as Operator | undefined;
  const terminal = ctx.caller.job ? undefined : operator?.terminal;
  // In a script, the lines that follow would run here, while their author meant them for the member.
  if (!operator || !terminal) {
    throw new UsageError("a session on a member can be opened only from a prompt. Add the command to run there", {
      code: "no-terminal",
    });
  }
  try {
    const member = await choose();
    const link = await reach(fleet, member, ctx.signal);
    const { columns, rows, mode, isDumb } = terminal;
    const settings = { screen: { columns, rows }, mode, isDumb, pageLength: operator.pageLength };
    greet(link, { want: "shell", user: ctx.user as User, through: fleet.settings.name, ...settings });
    await relay(link, member, operator, ctx.signal);
  } catch (error) {
    // The same goes for lines that were pasted.
    terminal.keys.drain();
    throw error;
  }
}

function reach({ exchange }: Fleet, member: Member, signal: AbortSignal): Promise<Link> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const stop = exchange.call([member], false, (_, link) => {
      signal.removeEventListener("abort", stop);
      const message = `${member.title} is silent: it has not answered in ${ACCEPT_MS / 1000}s`;
      if (link) resolve(link);
      else reject(signal.reason ?? new CommandError(message, { code: "fleet-failed" }));
    });
    signal.addEventListener("abort", stop);
  });
}

async function relay(link: Link, member: Member, operator: Operator, signal: AbortSignal): Promise<void> {
  const terminal = operator.terminal as Terminal;
  const decoder = new StringDecoder();
  const message = `lost the session on ${member.title}. Its last command may have run`;
  let failure: ErrorData | undefined = { message, code: "connection-lost" };
  let refusal: ErrorData | undefined;
  const read = frameReader((kind, payload) => {
    if (kind === "stdout") terminal.write(decoder.write(payload));
    else if (kind === "error") refusal = contentOf(payload);
    else if (kind === "exit") failure = refusal && { ...refusal, message: `${member.title}: ${refusal.message}` };
  });
  link.onData = (bytes) => {
    // The member has an idle time of its own, and knows whether a command is working.
    operator.activeAt = Date.now();
    read(bytes);
    return terminal.wire.drained();
  };

  const closed = new AbortController();
  const cut = (): void => void link.destroy();
  link.on("close", () => closed.abort());
  signal.addEventListener("abort", cut);
  terminal.catchInterrupts(undefined);
  await passKeys(terminal, link, closed.signal);
  signal.removeEventListener("abort", cut);
  if (failure && !signal.aborted) throw new CommandError(failure.message, { code: failure.code });
  terminal.startLine();
}

async function passKeys(terminal: Terminal, link: Link, closed: AbortSignal): Promise<void> {
  let { columns, rows } = terminal;
  let isEndSent = false;
  while (!closed.aborted) {
    if (columns !== terminal.columns || rows !== terminal.rows) {
      ({ columns, rows } = terminal);
      writeFrame(link, "resize", { columns, rows });
    }
    const keys = terminal.keys.drain();
    if (keys) {
      if (!writeFrame(link, "input", Buffer.from(keys))) await drained(link, closed);
    } else if (terminal.ended && !isEndSent) {
      isEndSent = true;
      writeFrame(link, (await terminal.isInputWhole()) ? "input-end" : "interrupt");
    } else await terminal.input(closed);
  }
}
