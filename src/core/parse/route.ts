import type { Route } from "../tree/plugin.js";
import type { Scanner } from "./scanner.js";

export function routeOf({ nodes, path }: Scanner): Route {
  const names = [...path];
  // The first two nodes are the base and the root.
  return nodes.slice(2).map((node, index) => {
    const child = nodes[index + 1]?.children[names[0] as string];
    return (child?.kind === "lazy" ? child.loaded : child) === node ? (names.shift() as string) : null;
  });
}
