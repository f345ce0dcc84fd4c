import type { NodeSpec } from "./node.js";
import type { Params } from "./param.js";
import type { ScopeSpec } from "./spec.js";

/** A scope as a run reads it. */
export type ScopeDefinition = Omit<ScopeSpec, "rules"> & Pick<NodeSpec, "rules">;

/** A definition as its author wrote it, with any scopes that were spread into it. */
export interface Written extends Omit<NodeSpec, "inherits"> {
  readonly inherits?: ScopeSpec["inherits"];
}

const MARK = "bosun.scope";

/** Each scope has a key of its own, so that spreading a second one, or setting `options`, loses nothing of the first. */
export function defineScope(definition: ScopeDefinition): object {
  const { args = {}, options = {} } = definition;
  return { args, options, [Symbol(MARK)]: definition };
}

/**
 * A definition with the parameters and rules of its scopes in place, and one `inherits` for all that it inherits.
 * Nothing stands above a root, so it takes the parameters of what its scopes inherit as its own.
 */
export function withScopes(spec: Written, isRoot = false): NodeSpec {
  const own = scopesIn(spec);
  if (!own.length && !spec.inherits) return spec as NodeSpec;
  const above = [spec, ...own].flatMap(inheritedBy);
  const scopes = [...new Set([...above, ...own])];
  const inherited = parametersOf(above);
  const declared = parametersOf([...(isRoot ? scopes : own), spec]);
  // Two scopes may be spread side by side, though one inherits the other.
  const notDeclared = (kind: "args" | "options"): Params =>
    Object.fromEntries(Object.entries(inherited[kind]).filter(([key, param]) => declared[kind][key] !== param));
  const rules = [...scopes, spec].flatMap((one) => one.rules ?? []);
  return {
    ...spec,
    ...declared,
    inherits: { args: notDeclared("args"), options: notDeclared("options") },
    rules: rules.length ? rules : undefined,
    scopes: scopes.filter(({ context, around }) => context || around),
  };
}

function scopesIn(spec: object): ScopeDefinition[] {
  const keys = Object.getOwnPropertySymbols(spec).filter((key) => key.description === MARK);
  return keys.map((key) => (spec as Record<symbol, ScopeDefinition>)[key] as ScopeDefinition);
}

/** All that something inherits, outermost first. A plain `{ args, options }` is a scope that only has parameters. */
function inheritedBy({ inherits = [] }: Pick<Written, "inherits">): ScopeDefinition[] {
  return [inherits].flat().flatMap((one) => {
    if (!one) throw new TypeError("inherits is given undefined. Is its scope imported in a circle?");
    const scopes = scopesIn(one);
    return [...scopes.flatMap((scope) => [...inheritedBy(scope), scope]), { args: one.args, options: one.options }];
  });
}

function parametersOf(parts: readonly Pick<NodeSpec, "args" | "options">[]): Record<"args" | "options", Params> {
  const joined = { args: {} as Record<string, Params[string]>, options: {} as Record<string, Params[string]> };
  for (const kind of ["args", "options"] as const) {
    for (const [key, param] of parts.flatMap((part) => Object.entries(part[kind] ?? {}))) {
      if (Object.hasOwn(joined[kind], key) && joined[kind][key] !== param)
        throw new TypeError(`"${key}" is declared by a scope, and again beside it`);
      joined[kind][key] = param;
    }
  }
  return joined;
}
