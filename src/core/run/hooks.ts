import type { Env } from "../../support/data/io.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import { findOption } from "../parse/names.js";
import { routeOf } from "../parse/route.js";
import type { Scanner } from "../parse/scanner.js";
import { Resolution } from "../parse/values.js";
import type { App, Parameter, ValueMap } from "../tree/node.js";
import type { Config, ConfigRequest, Outcome } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import type { RunContext } from "./context.js";
import { failure } from "./interrupt.js";
import { sharedOptions } from "./shared-options.js";

// What plugins add to a run. It stands apart so that a program without them never has it compiled.

/** The values of the options that every command has, and what the `config` hooks give for a place in the tree. */
export async function configure(
  app: App,
  scanner: Scanner,
  caller: Caller,
  place: Pick<ConfigRequest, "path" | "route"> = { path: scanner.path, route: routeOf(scanner) },
): Promise<{ general: Resolution; config?: Config }> {
  const { env } = caller;
  const { user } = caller.outer ?? caller;
  scanner.shared = sharedOptions(app, scanner);
  let general = await resolveGeneral(app, scanner, env, undefined);
  let config: Config | undefined;
  for (const plugin of app.plugins) {
    if (!plugin.config) continue;
    const isOwn = ({ key }: Parameter): boolean => Object.hasOwn(plugin.options ?? {}, key);
    const earlier = config;
    const request: ConfigRequest = {
      program: app,
      ...place,
      env: earlier?.env ?? env,
      pluginOptions: pluginOptionsOf(app).filter((option) => !isOwn(option)),
      // Asking for a working folder that has been deleted throws.
      get cwd(): string {
        return earlier?.cwd ?? caller.cwd;
      },
      user,
      warn: (text) => warn(caller, text),
    };
    // The required options of other plugins may yet come from this config.
    general.missing = general.missing?.filter(isOwn);
    const found = await plugin.config(request, general.complete());
    if (found) config = combined(earlier, found);
    general = await resolveGeneral(app, scanner, env, config);
  }
  general.complete();
  return { general, config };
}

/** The first plugin with a value wins. A later one has started from the earlier one's folder and environment. */
function combined(earlier: Config | undefined, later: Config): Config {
  return {
    cwd: later.cwd ?? earlier?.cwd,
    env: later.env ?? earlier?.env,
    fileOf: (name) => earlier?.fileOf?.(name) ?? later.fileOf?.(name),
    get: (key) => earlier?.get(key) ?? later.get(key),
  };
}

async function resolveGeneral(app: App, scanner: Scanner, env: Env, config: Config | undefined): Promise<Resolution> {
  // A key that the command has for another option of its own means that one.
  const isFilled = (key: string): boolean =>
    pluginOptionsOf(app).some(
      (option) => option.key === key && (scanner.shared?.has(option) || findOption(scanner, option.name, 0) === option),
    );
  const resolution = new Resolution(
    scanner,
    [app.base],
    env,
    config && { ...config, get: (key) => (isFilled(key) ? config.get(key) : undefined) },
  );
  await resolution.settle();
  return resolution;
}

function pluginOptionsOf({ base, plugins }: App): Parameter[] {
  return base.options.filter(({ key, param }) => plugins.some(({ options }) => options?.[key] === param));
}

/** Runs the `context` hooks, then the `before` hooks. */
export async function begin(ctx: RunContext, values: ValueMap, general: Resolution): Promise<void> {
  const { plugins } = ctx.program;
  const options = general.values;
  // A rule or a question may have changed the program's value since.
  for (const { key } of general.scanner.shared?.keys() ?? []) if (key in values) options[key] = values[key];
  for (const plugin of plugins) {
    const members: object | undefined = await plugin.context?.(ctx, options);
    for (const key in members) {
      const isTaken = key === "session" || key === "handOver" ? Object.hasOwn(ctx, key) : key in ctx;
      if (isTaken) throw new TypeError(`plugin "${plugin.name}": ctx.${key} is taken`);
    }
    Object.assign(ctx, members);
  }
  for (const plugin of plugins) await plugin.before?.(ctx, values, options);
}

/** The outcome of a run that threw, once the program's `onError` has had its say. */
export async function failed(
  error: unknown,
  app: App,
  scanner: Scanner,
  caller: Caller,
  ctx?: RunContext,
): Promise<Outcome> {
  const outcome = failure(error, caller);
  if (typeof app.spec.onError !== "function") return outcome;
  return (await import("./on-error.js")).translate(outcome, app, scanner, caller, ctx);
}

/** Runs the cleanup and the `after` hooks. One that fails stops none of the others. */
export async function finish(ctx: RunContext, first: Outcome): Promise<Outcome> {
  let outcome = first;
  ctx.isClosing = true;
  const attempt = async (step: () => unknown): Promise<void> => {
    try {
      await new Promise((resolve, reject) => {
        ctx.failCleanup = reject;
        Promise.resolve(step()).then(resolve, reject);
      });
    } catch (error) {
      const problem = error instanceof Error ? error.message : error;
      if (!("error" in outcome)) outcome = await failed(error, ctx.program, ctx.resolution.scanner, ctx.caller, ctx);
      else if (problem) warn(ctx.caller, `cleanup failed: ${problem}`);
    }
  };
  for (let cleanup = ctx.cleanups.pop(); cleanup; cleanup = ctx.cleanups.pop()) await attempt(cleanup);
  for (const plugin of ctx.program.plugins) if (plugin.after) await attempt(() => plugin.after?.(ctx, outcome));
  return outcome;
}

export function warn(caller: Caller, message: string): void {
  caller.stderr.write(`warning: ${sanitiseLines(message)}\n`);
}
