import { type Branch, listingOf, type Node, type Parameter } from "../tree/node.js";
import type { Scanner } from "./scanner.js";

/** Every name of each thing, the main one first. */
export type Names = readonly (readonly string[])[];

/** The nearest option with this name, among the nodes from `from` down. `no-x` finds the flag `x`. */
export function findOption({ nodes }: Pick<Scanner, "nodes">, name: string, from: number): Parameter | undefined {
  for (let depth = nodes.length - 1; depth >= from; depth--) {
    const option = nodes[depth]?.names.get(name);
    if (option) return option;
  }
  if (name[0] !== "n" || !name.startsWith("no-") || name[3] === "-") return undefined;
  const flag = nodes
    .slice(from)
    .findLast((node) => node.names.has(name.slice(3)))
    ?.names.get(name.slice(3));
  return flag?.type.name === "flag" ? flag : undefined;
}

/** The nodes whose parameters the last one has. */
export function owners({ nodes, path }: Pick<Scanner, "nodes" | "path">): Node[] {
  return nodes.slice(nodes[1]?.spec.guests?.includes(path[0] as string) ? 2 : 1);
}

/** The current group's commands that are offered to this operator. */
export function visibleChildren({ node, grammar }: Pick<Scanner, "node" | "grammar">): Names {
  const names: string[][] = [];
  for (const name in node.children) {
    const child = node.children[name] as Branch;
    const listing = listingOf(child);
    if (!listing.hidden && !grammar.refusal?.(listing)) names.push([name, ...(child.spec.aliases ?? [])]);
  }
  return names;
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

export function namesOf(option: Parameter): string[] {
  return [option.name, ...(option.settings.aliases ?? [])];
}

/** One name for each thing that has a name with this prefix. */
export function namesStartingWith(prefix: string, ...lists: Names[]): string[] {
  return lists.flat().flatMap((names) => names.find((name) => name.startsWith(prefix)) ?? []);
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
