import { UsageError } from "../tree/errors.js";
import type { Node, Parameter } from "../tree/node.js";
import type { Rule } from "../tree/spec.js";
import { label, originNote } from "./mistakes.js";
import type { Resolution } from "./values.js";

/** Applies the rules between options. The defaults come after them, and so never count as given. */
export function applyRules(resolution: Resolution, nodes: readonly Node[]): void {
  const { values, scanner } = resolution;
  const rules = nodes.flatMap((node) => node.spec.rules ?? []);
  const parameters = nodes.flatMap((node) => node.parameters);
  const find = (key: string): Parameter | undefined => parameters.find((parameter) => parameter.key === key);
  const has = (key: string): boolean => resolution.has(key, values[key]);
  const isGiven = (key: string): boolean => has(key) && !(find(key)?.isFlag && !values[key]);
  const list = (keys: readonly string[], joint: string): string =>
    keys.map((key) => label(scanner, find(key) as Parameter)).join(joint);
  // An operator who has not typed an option needs to be told where it is set.
  const listGiven = (keys: readonly string[]): string =>
    keys.map((key) => list([key], "") + originNote(resolution.origins?.get(key))).join(" and ");
  const strength = (key: string): number => {
    const source = resolution.source(key);
    return source === "command-line" ? 3 : source === "env" ? 2 : Number(source?.startsWith("env:") === true);
  };
  // `cmd.parse` has no groups above, and so lacks the parameters that they give.
  const keysOf = (rule: Rule): string[] => ("when" in rule ? [] : Object.values(rule).flat().filter(find));

  // An earlier phase overrides a later one here too; otherwise a config file could rule an option out for good.
  const drop = (keys: readonly string[], strongest: number): void => {
    for (const key of keys) {
      if (!isGiven(key) || strength(key) >= strongest) continue;
      values[key] = undefined;
      resolution.blank?.delete(key);
      resolution.setSource(key, "default");
      for (const rule of rules)
        if ("allOrNone" in rule && rule.allOrNone.includes(key)) drop(rule.allOrNone, strongest);
    }
  };
  // The earliest phase goes first, so that what is overridden implies nothing, and overrides nothing.
  for (const phase of [3, 2, 1, 0]) {
    const isOfPhase = (key: string): boolean => isGiven(key) && strength(key) === phase;
    for (const rule of rules) {
      if (!("implies" in rule) || !isOfPhase(rule.when)) continue;
      for (const [key, value] of Object.entries(rule.implies)) {
        if (has(key) && strength(key) >= phase) continue;
        values[key] = value;
        resolution.setSource(key, resolution.source(rule.when) ?? "default", resolution.origins?.get(rule.when));
      }
    }
    for (const rule of rules) if (!("allOrNone" in rule) && keysOf(rule).some(isOfPhase)) drop(keysOf(rule), phase);
  }

  const need = (given: readonly string[], wanted: readonly string[]): void => {
    const expected = list(
      wanted.filter((key) => find(key) && !isGiven(key)),
      " and ",
    );
    if (!given.length || !expected) return;
    throw new UsageError(`${listGiven(given)} cannot be used without ${expected}`, {
      code: "missing-option",
      expected,
    });
  };
  for (const rule of rules) {
    const keys = keysOf(rule);
    const given = keys.filter(isGiven);
    if ("requires" in rule) need([rule.when].filter(isGiven), rule.requires);
    if ("allOrNone" in rule) need(given, keys);
    else if (given.length > 1) {
      const index = scanner.mentions.findLast((mention) => given.includes(mention.parameter.key))?.index;
      const word = list(given.slice(-1), "");
      throw new UsageError(`${listGiven(given)} cannot be used together`, { code: "conflict", word, index });
    }
    if (!given.length && "exactlyOne" in rule) {
      const expected = list(keys, " or ");
      throw new UsageError(`incomplete command: missing ${expected}`, { code: "missing-option", expected });
    }
  }

  for (const node of nodes) {
    for (const parameter of node.parameters) {
      if (!has(parameter.key))
        values[parameter.key] = resolution.fallback(scanner.shared?.get(parameter) ?? parameter, node);
    }
  }
}
