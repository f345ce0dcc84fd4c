import type { Branch, Node } from "./node.js";
import type { Rule } from "./spec.js";

/**
 * Checks a node and those below it against the groups above: what no definition can check alone.
 * With `rooted`, nothing more will come to stand above it, so all that it refers to must be there.
 */
export function checkTree(node: Node, above: readonly Node[], path: string, rooted: boolean): void {
  const fail = (problem: string): never => {
    throw new TypeError(`${node.kind} "${path}": ${problem}`);
  };
  const inherited = above.flatMap((group) => group.parameters);
  for (const { key } of inherited) {
    if (node.parameters.some((own) => own.key === key)) fail(`"${key}" is also a parameter of a group above it`);
  }
  for (const name of node.names.keys()) {
    const isShort = name[0] === "-" && name[1] !== "-";
    if (!isShort && above.some((group) => group.names.has(name)))
      fail(`"${name}" also names an option of a group above it`);
  }
  const { inherits, rules, catchAll, pluginCommands } = node.spec;
  if (rooted) {
    for (const [key, param] of Object.entries({ ...inherits?.args, ...inherits?.options })) {
      if (!inherited.some((known) => known.key === key && known.param === param))
        fail(`no group above it has "${key}". Spread what it inherits into one, as in group({ ...shared })`);
    }
    for (const key of rules?.flatMap(keysOf) ?? []) {
      if (![...inherited, ...node.parameters].some((known) => known.key === key))
        fail(`a rule names the unknown "${key}"`);
    }
  }
  const visit = (name: string, child: Branch | undefined): void => {
    if (child && child.kind !== "lazy")
      checkTree(child, pluginCommands?.has(name) ? [] : [...above, node], `${path} ${name}`.trim(), rooted);
  };
  for (const name of node.eager) visit(name, node.children[name]);
  visit("*", catchAll as Branch | undefined);
}

function keysOf(rule: Rule): readonly string[] {
  return Object.values(rule).flatMap((part) =>
    typeof part === "object" && !Array.isArray(part) ? Object.keys(part) : part,
  );
}
