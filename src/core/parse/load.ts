import { checkTree } from "../tree/check.js";
import type { Branch, Node } from "../tree/node.js";
import type { LazySpec } from "../tree/spec.js";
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
  { nodes, path, grammar }: Pick<Scanner, "nodes" | "path"> & Partial<Pick<Scanner, "grammar">>,
): Promise<Node> {
  if (branch.kind !== "lazy") return branch;
  if (branch.loaded) return branch.loaded;

  grammar?.beforeLoad?.();
  const names = [...path, key];
  const name = names.join(" ");
  const node = await load(await importBranch(() => branch.spec.load(), name), key, { nodes, path });
  checkTree(node, owners({ nodes, path: names }), name, true);
  branch.loaded = node;
  return node;
}

/** The command or group that `load` gives, or that its module exports. */
export async function importBranch(load: LazySpec["load"], name: string): Promise<Branch> {
  let found: Partial<Branch> & { default?: unknown };
  try {
    found = (await load()) as typeof found;
  } catch (cause) {
    // Node does not say which file it could not parse.
    throw cause instanceof SyntaxError ? new SyntaxError(`command "${name}": ${cause.message}`, { cause }) : cause;
  }
  // CommonJS that was compiled from ESM nests its default export once more.
  for (let depth = 0; depth < 2 && !found?.kind; depth++) found = found?.default as typeof found;
  if (!found?.kind) throw new TypeError(`command "${name}": its module's default export is not a command or a group`);
  return found as Branch;
}
