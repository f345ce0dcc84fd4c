import { writeText } from "../../support/process/direct.js";
import { scanTo } from "../parse/load.js";
import { Scanner } from "../parse/scanner.js";
import type { App } from "../tree/node.js";
import type { Outcome } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import { actionOf, dispatch } from "./dispatch.js";
import { failed } from "./hooks.js";

/** Runs one argv to its end, and reports any error. `quoted` is given for the words of a typed line. */
export async function runOnce(
  app: App,
  argv: readonly string[],
  caller: Caller,
  quoted?: Scanner["quoted"],
): Promise<Outcome> {
  const { keywords, abbreviations } = app.spec;
  const grammar = { keywords, abbreviations: abbreviations || quoted !== undefined };
  const scanner = new Scanner(app.base, app.root, grammar, argv, quoted);
  caller.scanner = scanner;
  let outcome: Outcome | undefined;
  try {
    if (keywords && argv.at(-1)?.endsWith("?")) outcome = await answerQuestion(scanner, caller);
    if (!outcome && scanner.advance(argv.length)) await scanTo(scanner, argv.length);
    if (app.plugins.length || !argv.length) outcome ??= await open(app, scanner, caller);
    outcome ??= await dispatch(app, scanner, caller, app.name);
  } catch (error) {
    outcome = await failed(error, app, scanner, caller);
  }
  if ("error" in outcome) (await import("./report.js")).report(outcome.error, `${app.name}: `, caller, scanner);
  return outcome;
}

/** Undefined when the `?` is part of a value. */
async function answerQuestion(scanner: Scanner, caller: Caller): Promise<Outcome | undefined> {
  if (scanner.quoted?.at(-1)) return undefined;
  return (await (await import("../help/question.js")).answerLastWord(scanner, caller)) ? { code: 0 } : undefined;
}

/** What may take the place of a command: a plugin's `start` hook, or the welcome of a run with no words. */
async function open(app: App, scanner: Scanner, caller: Caller): Promise<Outcome | undefined> {
  const { words: argv, path, oneShot } = scanner;
  const { run, default: preset } = app.root.spec;
  const action = !argv.length && !run && preset === undefined ? "welcome" : actionOf(scanner);
  for (const plugin of app.plugins) {
    const code = await plugin.start?.({
      program: app,
      argv,
      path,
      action,
      oneShot,
      io: caller,
      ownProcess: caller.ownProcess,
      dispatchWithoutHooks: () => dispatch({ ...app, plugins: [], hasHooks: false }, scanner, caller, app.name),
    });
    if (code !== undefined) return { code };
  }
  if (action !== "welcome") return undefined;
  writeText(caller, "stdout", await (await import("../help/show.js")).welcome(app, scanner, caller));
  return { code: 0 };
}
