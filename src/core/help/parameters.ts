import { owners } from "../parse/names.js";
import type { Scanner } from "../parse/scanner.js";
import type { Parameter } from "../tree/node.js";
import type { Rule } from "../tree/spec.js";

/** The parameters of the command that a scanner has reached, with those it inherits, and without the hidden. */
export function parametersOf(scanner: Scanner): Parameter[] {
  const leaf = scanner.node;
  return owners(scanner).flatMap((node) =>
    node.parameters.filter(({ isArg, key, settings }) => {
      // The args of a group that has a handler are that handler's.
      const isOthers = isArg && node !== leaf && node.spec.run && !leaf.spec.inherits?.args?.[key];
      return !isOthers && !settings.hidden;
    }),
  );
}

/** The rules of that command, with those it inherits, as far as they concern parameters that are not hidden. */
export function rulesOf(scanner: Scanner): Rule[] {
  const shown = new Set(parametersOf(scanner).map(({ key }) => key));
  // A scope's rules stand on its group, and again on each command that inherits it.
  return [...new Set(owners(scanner).flatMap((node) => node.spec.rules ?? []))].flatMap((rule): Rule | Rule[] => {
    if ("when" in rule) {
      const { when, implies = {}, requires = [] } = rule as { when: string; implies?: object; requires?: string[] };
      const set = Object.entries(implies).filter(([key]) => shown.has(key));
      const needed = requires.filter((key) => shown.has(key));
      if (!shown.has(when)) return [];
      return [
        set.length ? { when, implies: Object.fromEntries(set) } : [],
        needed.length ? { when, requires: needed } : [],
      ].flat();
    }
    const [kind, all] = Object.entries(rule)[0] as [string, readonly string[]];
    const keys = all.filter((key) => shown.has(key));
    return keys.length > (kind === "exactlyOne" ? 0 : 1) ? ({ [kind]: keys } as unknown as Rule) : [];
  });
}
