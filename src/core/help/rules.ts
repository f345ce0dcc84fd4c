import type { Scanner } from "../parse/scanner.js";
import type { Parameter } from "../tree/node.js";
import type { Rule } from "../tree/spec.js";
import { defaultText } from "./notes.js";
import { parametersOf, rulesOf } from "./parameters.js";

/** A row of help for each rule of the command that a scanner has reached. */
export function ruleRows(scanner: Scanner): [label: string, help: string][] {
  const parameters = parametersOf(scanner);
  const find = (key: string): Parameter => parameters.find((parameter) => parameter.key === key) as Parameter;
  const nameOf = (key: string): string => (find(key).isArg ? `<${find(key).name}>` : `--${find(key).name}`);
  const setting = ([key, value]: [string, unknown]): string => {
    const parameter = find(key);
    if (typeof value === "boolean" && parameter.isFlag) return `--${value ? "" : "no-"}${parameter.name}`;
    const text = defaultText({ ...parameter, settings: { ...parameter.settings, default: value } });
    return text === undefined ? nameOf(key) : `${nameOf(key)} ${text}`;
  };
  return rulesOf(scanner).map((rule) => {
    if ("requires" in rule) return [nameOf(rule.when), `Needs ${rule.requires.map(nameOf).join(" and ")}`];
    if ("implies" in rule)
      return [nameOf(rule.when), `Also sets ${Object.entries(rule.implies).map(setting).join(" and ")}`];
    return [Object.values(rule).flat().map(nameOf).join(", "), `Give ${amountOf(rule)}`];
  });
}

function amountOf(rule: Rule): string {
  return "conflicts" in rule ? "at most one" : "exactlyOne" in rule ? "exactly one" : "all or none";
}
