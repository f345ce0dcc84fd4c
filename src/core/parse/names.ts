import { type Branch, listingOf, type Node, type Parameter } from "../tree/node.js";
import type { Scanner } from "./scanner.js";

/** Every name of each thing, the main one first. */
export type Names = readonly (readonly string[])[];

type Place = Pick<Scanner, "node"> & Partial<Pick<Scanner, "plain" | "hasValue">>;

/** The nearest option with this name, among the nodes from `from` down. `no-x` finds the flag `x`. */
export function findOption({ nodes }: Pick<Scanner, "nodes">, name: string, from: number): Parameter | undefined {
  for (let depth = nodes.length - 1; depth >= from; depth--) {
    const option = nodes[depth]?.names.get(name);
    if (option) return option;
  }
  const isNegated = name.startsWith("no-") && name[3] !== "-";
  return isNegated ? findFlag(nodes.slice(from), name.slice(3)) : undefined;
}

function findFlag(nodes: readonly Node[], name: string): Parameter | undefined {
  const option = nodes.findLast((node) => node.names.has(name))?.names.get(name);
  return option?.type.name === "flag" ? option : undefined;
}

/** The main name of the command that a word names at this point. */
export function findChild(place: Place, word: string): string | undefined {
  const { children, aliases } = place.node;
  const name = Object.hasOwn(children, word) ? word : aliases.get(word);
  return name !== undefined && isInReach(place, name) ? name : undefined;
}

/** After `--`, a default command with args gets every word. After a value, a plugin's command would drop it. */
function isInReach({ node, plain, hasValue }: Place, name: string): boolean {
  const preset = plain ? defaultOf(node) : undefined;
  return !(preset?.kind !== "lazy" && preset?.args.length) && !(hasValue && node.spec.pluginCommands?.has(name));
}

/** A group's default command, which is lazy only until it has loaded. */
export function defaultOf({ spec, children }: Node): Branch | undefined {
  const child = spec.default === undefined ? undefined : children[spec.default];
  return (child?.kind === "lazy" && child.loaded) || child;
}

/** The nodes whose parameters the last one has. */
export function owners({ nodes, path }: Pick<Scanner, "nodes" | "path">): Node[] {
  // A plugin's command inherits nothing. Only named groups lie above it, so nodes and names are still in step.
  const above = nodes.findLastIndex((node, depth) => node.spec.pluginCommands?.has(path[depth - 1] as string));
  return nodes.slice(Math.max(above, 0) + 1);
}

/** The current group's commands that are offered to this operator. */
export function visibleChildren(place: Place & Pick<Scanner, "grammar">): Names {
  const { node, grammar } = place;
  const names: string[][] = [];
  for (const name in node.children) {
    const child = node.children[name] as Branch;
    const listing = listingOf(child);
    if (!listing.hidden && !grammar.refusal?.(listing) && isInReach(place, name))
      names.push([name, ...(child.spec.aliases ?? [])]);
  }
  return names;
}

/** The extensions that have been found for the current group. */
export function extensionsOf({ extensions, node }: Scanner): readonly string[] {
  return extensions?.node === node ? extensions.names : [];
}

/** The options in reach that are not hidden, nearest first. */
export function visibleOptions(scanner: Scanner, from: number): Parameter[] {
  return scanner.nodes
    .slice(from)
    .reverse()
    .flatMap((node) => node.options)
    .filter((option) => !option.settings.hidden && findOption(scanner, option.name, 0) === option);
}

export function visibleKeywords(scanner: Scanner): Names {
  return scanner.grammar.keywords ? visibleOptions(scanner, 1).map(namesOf) : [];
}

/** Whether an option's short name still means it. That of a command below takes its place. */
export function hasShort(scanner: Scanner, option: Parameter): boolean {
  return option.short !== undefined && findOption(scanner, `-${option.short}`, 0) === option;
}

export function namesOf(option: Parameter): string[] {
  return [option.name, ...(option.settings.aliases ?? [])];
}

/** One name for each thing that has a name with this prefix. */
export function namesStartingWith(prefix: string, ...lists: Names[]): string[] {
  const found: string[] = [];
  for (const list of lists) {
    for (const names of list) {
      const match = names.find((name) => name.startsWith(prefix));
      if (match !== undefined) found.push(match);
    }
  }
  return found;
}

export function isBoolean({ type }: Parameter): boolean {
  return type.name === "flag" || type.name === "boolean";
}

/** Whether a word converts. It settles whether a word is a value or an abbreviation. */
export function accepts(parameter: Parameter, word: string): boolean {
  try {
    const value = parameter.type.parse(word);
    if (value instanceof Promise) value.catch(() => {});
    return true;
  } catch {
    return false;
  }
}

/** Whether the scanner would now read a whole word as the name of a command or an option, even a hidden one. */
export function isName(scanner: Scanner, word: string): boolean {
  const { open, plain, raw, grammar } = scanner;
  if (plain || raw || (open && open.parameter.bare === undefined)) return false;
  if (word.startsWith("--")) return findOption(scanner, word.slice(2), 0) !== undefined;
  return Boolean((grammar.keywords && findOption(scanner, word, 1)) || (!open && findChild(scanner, word)));
}
