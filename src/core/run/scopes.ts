import type { Hooks, ValueMap } from "../tree/node.js";
import type { RunContext } from "./context.js";

/** Runs a handler inside its scopes. An `around` may call `next` again, which runs the inner scopes anew. */
export function runInScopes(
  scopes: readonly Hooks[],
  values: ValueMap,
  ctx: RunContext,
  handler: () => unknown,
): Promise<unknown> {
  const addedBy = new Map<string, Hooks>();
  const enter = async (depth: number): Promise<unknown> => {
    if (ctx.caller.aborted) throw ctx.caller.signal.reason;
    const scope = scopes[depth];
    if (!scope) return handler();
    const members = await scope.context?.(values as never, ctx);
    for (const key in members) {
      if (key in ctx && addedBy.get(key) !== scope)
        throw new TypeError(`a scope cannot add ctx.${key}, which is taken`);
      addedBy.set(key, scope);
    }
    Object.assign(ctx, members);
    const next = (): Promise<unknown> => enter(depth + 1);
    return scope.around ? scope.around(next, values as never, ctx) : next();
  };
  return enter(0);
}
