import { scanTo } from "../parse/load.js";
import { Scanner } from "../parse/scanner.js";
import type { App } from "../tree/node.js";
import type { Outcome } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import { actionOf, dispatch } from "./dispatch.js";
import { start } from "./hooks.js";
import { failure } from "./interrupt.js";

/** Runs one argv to its end, and reports any error. `quoted` is given for the words of a typed line. */
export async function runOnce(
  app: App,
  argv: readonly string[],
  caller: Caller,
  quoted?: readonly boolean[],
): Promise<Outcome> {
  const { keywords, abbreviations } = app.spec;
  const grammar = { keywords, abbreviations: abbreviations || quoted !== undefined };
  const scanner = new Scanner(app.base, app.root, grammar, argv, quoted);
  let outcome: Outcome | undefined;
  try {
    if (keywords && argv.at(-1)?.endsWith("?") && !quoted?.at(-1)) {
      if (await (await import("../help/show.js")).answerLastWord(scanner, caller)) outcome = { code: 0 };
    }
    if (!outcome && scanner.advance(argv.length)) await scanTo(scanner, argv.length);

    const { run, default: preset } = app.root.spec;
    const isBare = !argv.length && !run && preset === undefined;
    if (app.plugins.length) outcome ??= await start(app, scanner, caller, isBare ? "welcome" : actionOf(scanner));
    if (!outcome && isBare) {
      caller.stdout.write(await (await import("../help/show.js")).welcome(app, scanner, caller));
      outcome = { code: 0 };
    }
    outcome ??= await dispatch(app, scanner, caller, app.name);
  } catch (error) {
    outcome = failure(error, caller);
  }
  if ("error" in outcome) (await import("./report.js")).report(outcome.error, `${app.name}: `, caller, scanner);
  return outcome;
}
