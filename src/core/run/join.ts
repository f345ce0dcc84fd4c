import { importBranch } from "../parse/load.js";
import { lazy } from "../tree/lazy.js";
import { type Branch, buildNode, listingOf, type Node, type NodeSpec } from "../tree/node.js";
import type { Child, Listing } from "../tree/spec.js";

/** Two children of one name. `theirs` is a plugin's, and `warning` says that it has been left out. */
interface Rivals {
  readonly key: string;
  readonly ours: Branch;
  readonly theirs: Branch;
  readonly warning: string;
}

/** A group with the commands of a plugin's group in it. Only a plain list of commands can move into another group. */
export async function join(
  { key, ours, theirs, warning }: Rivals,
  add: (group: NodeSpec, commands: Record<string, Child>) => Partial<NodeSpec>,
): Promise<Node> {
  const [own, other] = await Promise.all([nodeOf(ours, key), nodeOf(theirs, key)]);
  const { run, catchAll, scopes } = other.spec;
  const isPlain = other.kind === "group" && !other.parameters.length && !run && !catchAll && !scopes?.length;
  if (own.kind !== "group" || !isPlain)
    return { ...own, spec: { ...own.spec, displaced: [...(own.spec.displaced ?? []), warning] } };
  const group = { ...other.spec, ...theirs.spec };
  const commands = Object.entries(other.children).map(([name, child]) => [name, guarded(child, name, group)]);
  return buildNode("group", { ...own.spec, ...add(own.spec, Object.fromEntries(commands)) });
}

async function nodeOf(branch: Branch, name: string): Promise<Node> {
  return branch.kind === "lazy" ? nodeOf(await importBranch(() => branch.spec.load(), name), name) : branch;
}

/** A child that keeps the limits of the group that it leaves. A role on its listing and one on its node both hold. */
function guarded(child: Branch, name: string, { role, oneShot, hidden }: Listing): Child {
  if (role === undefined && !oneShot && !hidden) return child;
  const listing = listingOf(child);
  const load = async (): Promise<Node> => {
    const node = await nodeOf(child, name);
    const needs = child.kind === "lazy" ? (node.spec.role ?? role) : role;
    return { ...node, spec: { ...node.spec, role: needs } };
  };
  return lazy({
    ...listing,
    role: listing.role ?? role,
    oneShot: oneShot || listing.oneShot,
    hidden: hidden || listing.hidden,
    load,
  });
}
