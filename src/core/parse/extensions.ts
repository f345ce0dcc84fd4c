import type { Env } from "../../support/data/io.js";
import { executablesStartingWith } from "../../support/process/executables.js";
import type { Branch } from "../tree/node.js";
import type { Scanner } from "./scanner.js";

/** If the current group's catch-all is `external()`, notes on the scanner which executables it would run. */
export async function findExtensions(scanner: Scanner, env: Env): Promise<void> {
  const { node, nodes, path, grammar, extensions } = scanner;
  const catchAll = node.spec.catchAll as Branch | undefined;
  if (!catchAll || catchAll.kind === "lazy" || extensions?.node === node) return;
  const { external, file, hidden } = catchAll.spec;
  if (!external || file || hidden || grammar.refusal?.(catchAll.spec)) return;
  const found = await executablesStartingWith([nodes[1]?.spec.name, ...path, ""].join("-"), env);
  const isOwn = (name: string): boolean => Object.hasOwn(node.children, name) || node.aliases.has(name);
  // `pm-cache-clean` is an extension of the group `cache`, if there is one.
  const isOfGroup = (name: string): boolean =>
    node.eager.some((own) => name.startsWith(`${own}-`) && node.children[own]?.kind === "group");
  scanner.extensions = { node, names: found.filter((name) => name !== "help" && !isOwn(name) && !isOfGroup(name)) };
}
