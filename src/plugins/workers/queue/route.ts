import { load } from "../../../core/parse/load.js";
import type { Route } from "../../../core/parse/route.js";
import type { App, Branch, Node } from "../../../core/tree/node.js";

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
