import type { EventEmitter } from "node:events";
import { isFile, isTrusted, readManifest, registerHook, requireFrom, upward } from "../../project/launch/engine.js";
import type { Extensions } from "./types.js";

const { basename, isAbsolute, join, resolve } = process.getBuiltinModule("node:path");

/** A module's file by the rules that Liftoff follows, which unlike Node's keep links and ignore `exports`. */
export function locateModule(name: string, start: string, extraFolders: readonly string[] = []): string | undefined {
  if (process.getBuiltinModule("node:module").isBuiltin(name)) return name;
  if (/^\.\.?($|[\\/])/.test(name) || isAbsolute(name)) return entryOf(resolve(start, name));
  for (const base of upward(resolve(start))) {
    const file = entryOf(join(base, "node_modules", name));
    if (file && isTrusted(file, base, undefined)) return file;
  }
  return extraFolders.map((folder) => entryOf(join(folder, name))).find(Boolean);
}

function entryOf(path: string, depth = 0): string | undefined {
  const file = [path, `${path}.js`].find(isFile);
  if (file) return file;
  const main = readManifest(join(path, "package.json"))?.main;
  // Two packages may name each other as their main module.
  const leadsOn = typeof main === "string" && resolve(path, main) !== resolve(path) && depth < 8;
  return (
    (leadsOn && entryOf(resolve(path, main), depth + 1)) ||
    ["index", "index.js"].map((name) => join(path, name)).find(isFile)
  );
}

export function requireModule(name: string, folder: string): unknown {
  return requireFrom(resolve(folder))(locateModule(name, folder) ?? name);
}

/** Teaches `require` the longest of a file's extensions that has a loader, unless it knows that one. */
export function registerLoader(emitter: EventEmitter, extensions: Extensions, file: string, cwd: string): void {
  const name = basename(file);
  const endings = [...name.matchAll(/(?<=.)\./g)].map(({ index }) => name.slice(index));
  const ending = endings.find((one) => extensions[one]);
  const hooks = ending && extensions[ending];
  if (!hooks || requireFrom(resolve(cwd)).extensions[ending]) return;
  registerHook(
    hooks,
    (module) => requireModule(module, cwd),
    (event) => emitter.emit(event.type, event.name, "error" in event ? event.error : event.module),
  );
}
