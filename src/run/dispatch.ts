import { settle } from "../parse/load.js";
import { missingCommand } from "../parse/mistakes.js";
import { owners } from "../parse/names.js";
import type { Scanner } from "../parse/scanner.js";
import { Resolution } from "../parse/values.js";
import { sanitiseLines } from "../text/sanitise.js";
import type { App, ValueMap } from "../tree/node.js";
import type { Config, Outcome } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import { RunContext } from "./context.js";
import { emit } from "./emit.js";
import { failure, unlessInterrupted } from "./interrupt.js";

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
      const text =
        action === "help" ? await (await import("../help/show.js")).help(scanner, name, caller) : `${app.version}\n`;
      caller.stdout.write(text);
      return { code: 0 };
    }
    if (scanner.node.spec.default !== undefined) await settle(scanner);
    const { run, text } = scanner.node.spec;
    if (!run && scanner.node.kind === "group") throw missingCommand(scanner);
    for (const warning of scanner.warnings ?? []) warn(caller, warning);

    const { plugins, base } = app;
    const json = scanner.has("json");
    // Resolving the base also refuses a value such as --json=maybe.
    const general = app.hasHooks || json ? new Resolution(scanner, [base], caller.env) : undefined;
    if (general?.pending) await general.settle();
    const options = general?.complete() ?? {};
    const config = app.hasHooks ? await configure(app, scanner, caller, options) : undefined;
    const resolution = new Resolution(scanner, owners(scanner), caller.env, config);
    const context = new RunContext(app, caller, resolution, caller.json || json, config?.cwd);
    if (resolution.pending) await resolution.settle();
    if (resolution.missing && app.spec.askMissing) await (await import("./ask.js")).askForMissing(context);
    const values = resolution.complete();

    // From here on the command has begun, and its `after` hooks are due.
    ctx = context;
    if (app.hasHooks) {
      for (const plugin of plugins) {
        const members: object | undefined = await plugin.context?.(ctx, options);
        for (const key in members) if (key in ctx) throw new TypeError(`plugin "${plugin.name}": ctx.${key} is taken`);
        Object.assign(ctx, members);
      }
      for (const plugin of plugins) await plugin.before?.(ctx, values, options);
    }
    if (caller.aborted) throw caller.signal.reason;
    ctx.isCalling = true;
    let value = run?.(values, ctx);
    ctx.isCalling = false;
    if (typeof (value as PromiseLike<unknown> | undefined)?.then === "function") {
      value = await unlessInterrupted(value as PromiseLike<unknown>, ctx);
    }
    const writing = value !== undefined && emit(value, ctx, text && ((item) => text(item, values)));
    if (writing) await writing;
    outcome = { code: 0, value };
  } catch (error) {
    if (ctx) ctx.isCalling = false;
    outcome = failure(error, caller);
  }
  return ctx && (ctx.cleanups.length || app.hasHooks) ? finish(ctx, outcome) : outcome;
}

async function configure(app: App, { path }: Scanner, caller: Caller, options: ValueMap): Promise<Config | undefined> {
  let merged: Config | undefined;
  for (const plugin of app.plugins) {
    if (!plugin.config) continue;
    const earlier = merged;
    const cwd = earlier?.cwd ?? caller.cwd;
    const found = await plugin.config(
      { program: app, path, env: caller.env, cwd, user: caller.user, warn: (text) => warn(caller, text) },
      options,
    );
    if (found) merged = { cwd: found.cwd ?? cwd, get: (key) => earlier?.get(key) ?? found.get(key) };
  }
  return merged;
}

/** Runs the cleanup and the `after` hooks. One that fails stops none of the others. */
async function finish(ctx: RunContext, first: Outcome): Promise<Outcome> {
  let outcome = first;
  const attempt = async (step: () => unknown): Promise<void> => {
    try {
      await step();
    } catch (error) {
      const problem = error instanceof Error ? error.message : error;
      if (!("error" in outcome)) outcome = failure(error, ctx.caller);
      else if (problem) warn(ctx.caller, `cleanup failed: ${problem}`);
    }
  };
  for (let cleanup = ctx.cleanups.pop(); cleanup; cleanup = ctx.cleanups.pop()) await attempt(cleanup);
  for (const plugin of ctx.program.plugins) if (plugin.after) await attempt(() => plugin.after?.(ctx, outcome));
  return outcome;
}

function warn(caller: Caller, message: string): void {
  caller.stderr.write(`warning: ${sanitiseLines(message)}\n`);
}
