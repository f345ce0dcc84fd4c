import { UsageError } from "../tree/errors.js";
import { buildNode, type Node, type Parameter, type ValueMap } from "../tree/node.js";
import type { Params } from "../tree/param.js";
import type { ParseOptions } from "../tree/spec.js";
import { t } from "../tree/types.js";
import { placeholder } from "./mistakes.js";
import { Scanner } from "./scanner.js";
import { Resolution } from "./values.js";

const NONE = {};
let standaloneBase: Node | undefined;

/** `cmd.parse`: the values of one command's words. */
export function parseCommand(node: Node, argv: readonly string[], options: ParseOptions = NONE): ValueMap {
  standaloneBase ??= buildBase({});
  const scanner = new Scanner(standaloneBase, node, options, argv);
  scanner.advance(argv.length);
  if (scanner.has("help")) {
    const words = node.parameters.filter((parameter) => !parameter.settings.hidden).map(usageOf);
    throw new UsageError(["usage:", node.spec.name ?? [], words].flat().join(" "), { code: "help" });
  }
  const resolution = new Resolution(scanner, [node], options.env ?? NONE);
  if (resolution.pending) throw new TypeError("parse() is synchronous, but a type returned a promise. Use program()");
  if (resolution.inputs) throw new TypeError("parse() has no stdin or working folder for t.input(). Use program()");
  return resolution.complete();
}

/** The node that holds `--help` and the other options that every command has. */
export function buildBase(options: Params): Node {
  const taken = Object.values(options).some((option) => (option.settings as { short?: string }).short === "h");
  const help = t.flag({ help: "Show help", ...(taken ? {} : { short: "h" }) });
  return buildNode("group", { name: "plugins", options: { ...options, help } });
}

/** A parameter as it stands in a usage line. */
export function usageOf(parameter: Parameter): string {
  const { name, isArg, isFlag, multiple, required } = parameter;
  const text = isArg ? `${name}${multiple ? "..." : ""}` : `--${name}${isFlag ? "" : ` ${placeholder(parameter)}`}`;
  return !required ? `[${text}]` : isArg ? `<${text}>` : text;
}
