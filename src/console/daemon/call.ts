// Commands that come as words or as values, and not as a line of a session.

import { Scanner } from "../../core/parse/scanner.js";
import { scanCall } from "../../core/plugin/call.js";
import type { Caller, Client } from "../../core/run/caller.js";
import { dispatch } from "../../core/run/dispatch.js";
import { failed } from "../../core/run/hooks.js";
import { containStrays, type OnStray } from "../../core/run/strays.js";
import type { Outcome, VisitCall } from "../../core/tree/plugin.js";
import { withConsole } from "../../support/process/activity.js";
import { PACING } from "../shell/pacing.js";
import { maskedCall } from "../shell/secrets.js";
import type { Operator } from "./operator.js";

interface Command {
  readonly scanner: Scanner;
  /** Takes the scanner to its end. */
  scan(): unknown;
  /** The command for a log, with secrets masked. */
  describe(isFaulty: boolean): string;
}

/** Runs a plugin's call as all that a session does. It never throws, and prints no error. */
export async function runCall(operator: Operator, call: VisitCall): Promise<Outcome> {
  const { app, cwd, beforeLoad } = operator.setup;
  try {
    // The request that brought the login may have ended long ago.
    await operator.admit();
  } catch (error) {
    return { code: 1, error };
  }
  const names = call.path.filter((step) => step !== null);
  // With keywords, a mistake names an option without dashes.
  const scanner = new Scanner(app.base, app.root, { keywords: true, refusal: operator.refusal, beforeLoad }, names);
  // A question that nobody answers counts as idle time.
  const ask: Client["ask"] = async (question, signal) => {
    operator.behindSince = Date.now();
    try {
      return await call.ask?.(question, signal);
    } finally {
      operator.behindSince = undefined;
    }
  };
  const client = { ...call, env: call.env ?? operator.env, cwd: call.cwd ?? cwd, ask: call.ask && ask };
  return runScanned(operator, client, {
    scanner,
    scan: () => scanCall(scanner, call),
    describe: (isFaulty) => maskedCall(scanner, isFaulty),
  });
}

/** Runs one command under an operator's role and into the audit log. Ending the session stops it. */
export async function runScanned(
  operator: Operator,
  client: Omit<Client, "signal">,
  { scanner, scan, describe }: Command,
): Promise<Outcome> {
  const { setup, ending, user, refusal, hub } = operator;
  const { app } = setup;
  const observer = operator.observe(describe);
  const caller: Caller = Object.assign(new Abortable(), client, {
    user,
    refusal,
    roles: hub.roles,
    pacing: PACING,
    signal: ending.signal,
    onBegin: observer.begin,
    onLog(level, message) {
      operator.onLog?.(level, message);
      client.onLog?.(level, message);
    },
  } satisfies Partial<Caller>);
  const run = async (): Promise<Outcome> => {
    await scan();
    return dispatch(app, scanner, caller, app.name);
  };
  const onStray: OnStray = (error, hasStopped) => operator.stray(error, describe(false), hasStopped);
  operator.running = ending;
  const outcome = await operator
    .unlessAbandoned(containStrays(ending, onStray, () => withConsole(caller, run)))
    .catch((error) => failed(error, app, scanner, caller));
  observer.end(outcome);
  return outcome;
}

/** An object literal with a getter is slow to make, and one is made for each request. */
class Abortable {
  declare readonly signal: AbortSignal;

  get aborted(): boolean {
    return this.signal.aborted;
  }
}
