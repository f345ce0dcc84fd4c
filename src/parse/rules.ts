import { UsageError } from "../tree/errors.js";
import type { Node, Parameter } from "../tree/node.js";
import { label } from "./mistakes.js";
import type { Resolution } from "./values.js";

/** Applies the rules between options. The defaults come after them, and so never count as given. */
export function applyRules(resolution: Resolution, nodes: readonly Node[]): void {
  const { values, scanner } = resolution;
  const rules = nodes.flatMap((node) => node.spec.rules ?? []);
  const parameters = nodes.flatMap((node) => node.parameters);
  const find = (key: string): Parameter | undefined => parameters.find((parameter) => parameter.key === key);
  const isGiven = (key: string): boolean => values[key] !== undefined && !(find(key)?.isFlag && !values[key]);
  const list = (keys: readonly string[], joint: string): string =>
    keys.map((key) => label(scanner, find(key) as Parameter)).join(joint);
  const strength = (key: string): number => {
    const source = resolution.source(key);
    return source === "command-line" ? 2 : Number(source === "env");
  };

  for (const rule of rules) {
    if (!("when" in rule) || !isGiven(rule.when)) continue;
    for (const [key, value] of Object.entries(rule.implies)) {
      if (values[key] !== undefined && strength(key) >= strength(rule.when)) continue;
      values[key] = value;
      resolution.setSource(key, resolution.source(rule.when) ?? "default");
    }
  }

  for (const rule of rules) {
    if ("when" in rule) continue;
    const keys: readonly string[] = Object.values(rule).flat();
    let given = keys.filter(isGiven);
    if ("allOrNone" in rule) {
      if (!given.length || given.length === keys.length) continue;
      const expected = list(
        keys.filter((key) => !isGiven(key)),
        " and ",
      );
      throw new UsageError(`${list(given, " and ")} cannot be used without ${expected}`, {
        code: "missing-option",
        expected,
      });
    }
    // An earlier phase overrides a later one here too; otherwise a config file could rule an option out for good.
    const strongest = Math.max(...given.map(strength));
    for (const key of given) {
      if (strength(key) === strongest) continue;
      values[key] = undefined;
      resolution.setSource(key, "default");
    }
    given = given.filter(isGiven);
    if (given.length > 1) {
      const index = scanner.mentions.findLast((mention) => given.includes(mention.parameter.key))?.index;
      const word = list(given.slice(-1), "");
      throw new UsageError(`${list(given, " and ")} cannot be used together`, { code: "conflict", word, index });
    }
    if (!given.length && "exactlyOne" in rule) {
      const expected = list(keys, " or ");
      throw new UsageError(`incomplete command: missing ${expected}`, { code: "missing-option", expected });
    }
  }

  for (const node of nodes) {
    for (const parameter of node.parameters) {
      if (values[parameter.key] === undefined) values[parameter.key] = resolution.fallback(parameter, node);
    }
  }
}
