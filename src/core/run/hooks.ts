import { sanitiseLines } from "../../support/text/sanitise.js";
import { routeOf } from "../parse/route.js";
import type { Scanner } from "../parse/scanner.js";
import { Resolution } from "../parse/values.js";
import type { App, ValueMap } from "../tree/node.js";
import type { Config, ConfigRequest, Outcome } from "../tree/plugin.js";
import type { Caller } from "./caller.js";
import type { RunContext } from "./context.js";
import { failure } from "./interrupt.js";

// What plugins add to a run. It stands apart so that a program without them never has it compiled.

/** The values of the options that every command has, and what the `config` hooks give for a place in the tree. */
export async function configure(
  app: App,
  scanner: Scanner,
  caller: Caller,
  place: Pick<ConfigRequest, "path" | "route"> = { path: scanner.path, route: routeOf(scanner) },
): Promise<{ options: ValueMap; config?: Config }> {
  const { env } = caller;
  const { user } = caller.outer ?? caller;
  const resolution = new Resolution(scanner, [app.base], env);
  await resolution.settle();
  const options = resolution.complete();
  let config: Config | undefined;
  for (const plugin of app.plugins) {
    if (!plugin.config) continue;
    const earlier = config;
    const request: ConfigRequest = {
      program: app,
      ...place,
      env,
      // Asking for a working folder that has been deleted throws.
      get cwd(): string {
        return earlier?.cwd ?? caller.cwd;
      },
      user,
      warn: (text) => warn(caller, text),
    };
    const found = await plugin.config(request, options);
    if (found) config = { cwd: found.cwd ?? earlier?.cwd, get: (key) => earlier?.get(key) ?? found.get(key) };
  }
  return { options, config };
}

/** Runs the `context` hooks, then the `before` hooks. */
export async function begin(ctx: RunContext, values: ValueMap, options: ValueMap): Promise<void> {
  const { plugins } = ctx.program;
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
      if (!("error" in outcome)) outcome = failure(error, ctx.caller);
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
