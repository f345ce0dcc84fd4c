import { writeText } from "../../support/process/direct.js";
import { settle } from "../parse/load.js";
import { missingCommand } from "../parse/mistakes.js";
import { owners } from "../parse/names.js";
import type { Scanner } from "../parse/scanner.js";
import { Resolution } from "../parse/values.js";
import type { App } from "../tree/node.js";
import type { Outcome } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import { RunContext } from "./context.js";
import { emit } from "./emit.js";
import { begin, configure, failed, finish, warn } from "./hooks.js";
import { unlessInterrupted } from "./interrupt.js";
import { runInScopes } from "./scopes.js";

const NO_HOOKS: Partial<Awaited<ReturnType<typeof configure>>> = {};

/** What a finished scan asks for. */
export function actionOf(scanner: Scanner): "help" | "version" | "run" {
  return scanner.help || scanner.has("help") ? "help" : scanner.has("version") ? "version" : "run";
}

/**
 * The one dispatch path: does what a finished scan asks for, on any channel. It never throws, and prints no error.
 * `name` is what help shows before the command's path.
 */
export async function dispatch(app: App, scanner: Scanner, caller: Caller, name: string): Promise<Outcome> {
  let ctx: RunContext | undefined;
  let outcome: Outcome;
  try {
    const action = actionOf(scanner);
    if (action === "version" || (action === "help" && !scanner.node.spec.external)) {
      return await inform(app, scanner, caller, name);
    }
    if (scanner.node.spec.default !== undefined) await settle(scanner);
    const { run, text } = scanner.node.spec;
    if (!run && scanner.node.kind === "group") throw missingCommand(scanner);
    scanner.warnings?.forEach((warning) => void warn(caller, warning));

    const json = scanner.has("json");
    // Resolving the base also refuses a value such as --json=maybe.
    const { general, config } = app.hasHooks || json ? await configure(app, scanner, caller) : NO_HOOKS;
    const nodes = owners(scanner);
    const resolution = new Resolution(scanner, nodes, caller.env, config);
    const context = new RunContext(app, caller, resolution, caller.json || json, config);
    context.general = general;
    if (resolution.pending) await resolution.settle();
    if (resolution.missing && app.spec.askMissing) await (await import("./ask.js")).askForMissing(context);
    const values = resolution.complete();
    if (resolution.inputs || general?.inputs) await (await import("./inputs.js")).openInputs(context);

    // From here on the command has begun, and its `after` hooks are due.
    ctx = context;
    caller.context = context;
    if (caller.onBegin) await caller.onBegin();
    if (general) await begin(ctx, values, general);
    if (caller.aborted) throw caller.signal.reason;
    const handler = (): unknown => run && context.callHandler(() => run(values, context));
    // The help of an external command comes from running it.
    const scopes = action === "run" ? nodes.flatMap((node) => node.spec.scopes ?? []) : [];
    let value = scopes.length ? runInScopes([...new Set(scopes)], values, context, handler) : handler();
    if (typeof (value as PromiseLike<unknown> | undefined)?.then === "function") {
      value = await unlessInterrupted(value as PromiseLike<unknown>, ctx);
    }
    const writing = value !== undefined && emit(value, ctx, text && ((item) => text(item, values)));
    if (writing) await writing;
    outcome = { code: 0, value };
  } catch (error) {
    outcome = await failed(error, app, scanner, caller, ctx);
  }
  return ctx && (ctx.cleanups.length || app.hasHooks) ? finish(ctx, outcome) : outcome;
}

/** Shows the help or the version. */
async function inform(app: App, scanner: Scanner, caller: Caller, name: string): Promise<Outcome> {
  const isHelp = actionOf(scanner) === "help";
  const help = isHelp && (await import("../help/show.js")).help(app, scanner, name, caller);
  writeText(caller, "stdout", help ? await help : `${app.version}\n`);
  return { code: 0 };
}
