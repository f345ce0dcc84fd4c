import { load } from "../../parse/load.js";
import type { Scanner } from "../../parse/scanner.js";
import type { App, Branch, Node } from "../../tree/node.js";

/** The way from the root of a tree to a command: a name for each step, or null for a group's `catchAll`. */
export type Route = readonly (string | null)[];

export function routeOf({ nodes, path }: Scanner): Route {
  const names = [...path];
  // The first two nodes are the base and the root.
  return nodes.slice(2).map((node, index) => {
    const child = nodes[index + 1]?.children[names[0] as string];
    return (child?.kind === "lazy" ? child.loaded : child) === node ? (names.shift() as string) : null;
  });
}

/** The command at the end of a route, if this version of the program has one. */
export async function findCommand(app: App, route: Route): Promise<Node | undefined> {
  const nodes = [app.base, app.root];
  const path: string[] = [];
  for (const name of route) {
    const { children, spec } = nodes.at(-1) as Node;
    const branch = name === null ? (spec.catchAll as Branch) : Object.hasOwn(children, name) && children[name];
    if (!branch) return undefined;
    nodes.push(await load(branch, name ?? "*", { nodes, path }));
    path.push(name ?? "*");
  }
  return nodes.at(-1);
}
