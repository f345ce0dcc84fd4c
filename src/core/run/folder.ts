import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { packed, whyLeftOut } from "../../support/bundle/packed.js";
import { locate } from "../../support/process/home.js";
import { importFile } from "../../support/process/import-file.js";
import { importBranch } from "../parse/load.js";
import { CommandError } from "../tree/errors.js";
import { lazy } from "../tree/lazy.js";
import { buildNode, type Node } from "../tree/node.js";
import type { Child } from "../tree/spec.js";

export const MODULE = /^(.+?)(?<!\.d|\.test|\.spec)\.[cm]?[jt]s$/;

/**
 * One level of a folder as a group. A module `index` may export the group's own definition.
 * Names that start with "_" or "." are left out, for the modules that commands share.
 */
export async function readFolder(location: string | URL): Promise<Child> {
  const path = locate(location);
  const commands: Record<string, Child> = Object.create(null);
  const subfolders = new Set<string>();
  let own: Node | undefined;
  for (const entry of (await namesIn(path)).sort()) {
    if (isHidden(entry)) continue;
    const file = join(path, entry);
    const name = MODULE.exec(entry)?.[1];
    const load = () => importFile(file) as Promise<{ default: Child }>;
    // Sorted, "x.js" comes before the "x.ts" that it was compiled from, and wins.
    if (name === "index") own ??= (await importBranch(load, file)) as Node;
    else if (name && subfolders.has(name))
      throw new TypeError(
        `${file} has the name of the folder beside it. Move it to ${join(name, entry.replace(name, "index"))}`,
      );
    else if (name) commands[name] ??= lazy({ load });
    else if (packed()?.list(file) || (await stat(file).catch(() => undefined))?.isDirectory()) {
      subfolders.add(entry);
      commands[entry] = lazy({ load: () => readFolder(file) });
    }
  }
  return buildNode("group", { ...own?.spec, commands: { ...commands, ...own?.spec?.commands } });
}

export function isHidden(name: string): boolean {
  return /^[._]|^node_modules$/.test(name);
}

async function namesIn(path: string): Promise<string[]> {
  const problem = whyLeftOut(path);
  if (problem) throw new CommandError(problem, { code: "not-packed" });
  return packed()?.list(path) ?? readdir(path);
}
