import { checkTree } from "../tree/check.js";
import type { Branch, Lazy, Node } from "../tree/node.js";
import { owners } from "./names.js";
import type { Scanner } from "./scanner.js";

/** Reads the words up to `end`, loading the lazy commands on the way. */
export async function scanTo(scanner: Scanner, end: number): Promise<void> {
  for (let lazy = scanner.advance(end); lazy; lazy = scanner.advance(end)) await load(lazy, scanner.wanted, scanner);
}

/** Follows default commands, loading those that are lazy. */
export async function settle(scanner: Scanner): Promise<void> {
  for (let lazy = scanner.settle(); lazy; lazy = scanner.settle()) await load(lazy, scanner.wanted, scanner);
}

/** The node behind a child of the last of `nodes`, which run from the base down. A failed load is not remembered. */
export async function load(
  branch: Branch,
  key: string,
  { nodes, path }: Pick<Scanner, "nodes" | "path">,
): Promise<Node> {
  if (branch.kind !== "lazy") return branch;
  if (branch.loaded) return branch.loaded;

  const names = [...path, key];
  const name = names.join(" ");
  let found = (await branch.spec.load()) as Partial<Lazy> & { default?: unknown };
  // CommonJS that was compiled from ESM nests its default export once more.
  for (let depth = 0; depth < 2 && !found?.kind; depth++) found = found?.default as typeof found;
  if (!found?.kind) throw new TypeError(`command "${name}": its module's default export is not a command or a group`);
  const node = await load(found as Branch, key, { nodes, path });
  checkTree(node, owners({ nodes, path: names }), name, true);
  branch.loaded = node;
  return node;
}
