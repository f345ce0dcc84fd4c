import { type Branch, listingOf, type Node, type Parameter } from "../../core/tree/node.js";
import { isRecord } from "../../project/launch/engine.js";
import type { ConfigData } from "../../project/launch/options.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";

/** A node on the way to the running command. The root and a catch-all have no name, and so no section. */
export interface Level {
  readonly node: Node;
  readonly name?: string;
  readonly oneShot?: boolean;
}

/** The nodes along a path. The scan has loaded the lazy ones. */
export function levelsOf(root: Node, path: readonly string[]): Level[] {
  const levels: Level[] = [{ node: root }];
  let depth = 0;
  for (let node: Node | undefined = root; node; ) {
    const name: string | undefined = path[depth];
    const isChild: boolean = name !== undefined && Object.hasOwn(node.children, name);
    const branch = (isChild ? node.children[name as string] : node.spec.catchAll) as Branch | undefined;
    node = branch?.kind === "lazy" ? branch.loaded : branch;
    if (!node || (!isChild && levels.some((level) => level.node === node))) break;
    levels.push(isChild ? { node, name: path[depth++], oneShot: listingOf(branch as Branch).oneShot } : { node });
  }
  return levels;
}

/** What one file gives an option: the value in the innermost section on the path that has one. */
export function settingIn(data: ConfigData, levels: readonly Level[], option: Parameter): unknown {
  let section = data;
  let found: unknown;
  const [root, first] = levels;
  for (const { node, name } of levels) {
    // A key such as `role` or `force` at the top is the program's own, and must not reach a plugin's command.
    if (node === root?.node && isGuest(node, first?.name)) continue;
    if (name !== undefined) {
      const inner = Object.hasOwn(section, name) && section[name];
      if (!isRecord(inner)) break;
      section = inner;
    }
    const key = keysOf(option).find((one) => Object.hasOwn(section, one) && !isSection(node, one, section[one]));
    if (key !== undefined && section[key] !== undefined) found = section[key];
  }
  return found;
}

/** Describes each key that is neither an option nor a section. A lazy command off the path is left unloaded and unchecked. */
export function* unknownKeys(
  data: ConfigData,
  levels: readonly Level[],
  ignored: readonly string[],
): Generator<string> {
  const open = (branch: Branch | undefined): Node | undefined =>
    branch?.kind === "lazy" ? levels.find(({ node }) => node === branch.loaded)?.node : branch;

  function* check(section: ConfigData, nodes: readonly Node[], prefix: string): Generator<string> {
    const node = nodes.at(-1) as Node;
    // A Set visits what is added while it is read.
    const below = new Set([node]);
    for (const parent of below) {
      const own = Object.entries(parent.children).flatMap(([name, child]) => (isGuest(parent, name) ? [] : child));
      for (const branch of [...own, parent.spec.catchAll as Branch]) below.add(open(branch) ?? node);
    }
    const options = [...nodes, ...below].flatMap((one) => one.options);
    const known = new Set(options.flatMap(keysOf));

    for (const [key, value] of Object.entries(section)) {
      if (isSection(node, key, value)) {
        const child = open(node.children[key]);
        if (child) yield* check(value, isGuest(node, key) ? [child] : [...nodes, child], `${prefix}${key}.`);
        continue;
      }
      if (known.has(key) || (!prefix && ignored.includes(key))) continue;
      if (Object.hasOwn(node.children, key)) {
        if (value !== null) yield `${quote(prefix + key)} is a command, so it takes a section of options, not a value`;
      } else {
        const offered = options.filter((option) => !option.settings.hidden).map((option) => option.key);
        const near = node.aliases.get(key) ?? nearest(key, [...offered, ...Object.keys(node.children)]);
        yield `unknown key ${quote(prefix + key)}${near ? `. Did you mean "${prefix}${near}"?` : ""}`;
      }
    }
  }

  yield* check(data, [(levels[0] as Level).node], "");
}

function isGuest(parent: Node, name: string | undefined): boolean {
  return name !== undefined && parent.spec.guests?.includes(name) === true;
}

function isSection(node: Node, key: string, value: unknown): value is ConfigData {
  return Object.hasOwn(node.children, key) && isRecord(value);
}

function keysOf({ key, name, settings }: Parameter): string[] {
  return [key, name, ...(settings.aliases ?? []), ...(settings.formerly ?? [])];
}
