import { Resolution } from "../../core/parse/values.js";
import type { RunContext } from "../../core/run/context.js";
import type { Parameter } from "../../core/tree/node.js";
import type { Config } from "../../core/tree/plugin.js";

/**
 * The program's own parameters that the server's command line, environment or config gives, and so a client need not.
 * A wrong value throws here, since it would fail every call.
 */
export async function suppliedParameters(ctx: RunContext): Promise<Parameter[]> {
  const { root } = ctx.program;
  if (!root.parameters.length) return [];
  // A rule is checked at each call, when the client's values are there too.
  const unruled = { ...root, spec: { ...root.spec, rules: undefined } };
  const resolution = new Resolution(ctx.resolution.scanner, [unruled], ctx.env, await topLevelConfig(ctx));
  await resolution.settle();
  return root.parameters.filter(({ key }) => (resolution.source(key) ?? "default") !== "default");
}

async function topLevelConfig({ program, resolution, caller, log }: RunContext): Promise<Config> {
  const { env, cwd } = caller;
  const general = new Resolution(resolution.scanner, [program.base], env);
  await general.settle();
  const request = { program, path: [], env, cwd, user: undefined, warn: log.warn };
  const configs: (Config | undefined)[] = [];
  for (const plugin of program.plugins) configs.push(await plugin.config?.(request, general.values));
  return { get: (key) => configs.map((config) => config?.get(key)).find(Boolean) };
}
