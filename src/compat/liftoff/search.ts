import {
  absolute,
  expandHome,
  finderOf,
  isRecord,
  isTrusted,
  namesIn,
  statOf,
  upward,
} from "../../project/launch/engine.js";
import { packed } from "../../support/bundle/packed.js";
import type { Extensions, PathObject, PathSpec } from "./types.js";

const { basename, dirname, extname, isAbsolute, join, resolve } = process.getBuiltinModule("node:path");
/** Liftoff's `~` is the system's home folder, which on Windows is not the one that HOME names. */
const NO_HOME = {};

/**
 * The nearest entry that a name, a glob or an expression matches, in any letter case. A folder counts: `gulpfile.js/`.
 */
export function findUpward(patterns: readonly (string | RegExp)[], start: string): string | undefined {
  const isPlain = patterns.every((pattern) => typeof pattern === "string" && !/[*?[({\\/]/.test(pattern));
  const find = isPlain && finderOf(patterns as string[]);
  for (const folder of upward(absolute(start, { env: NO_HOME }))) {
    const matches = find ? find(folder).filter(statOf) : patterns.flatMap((pattern) => matching(pattern, folder));
    for (const path of matches) if (isTrusted(path, folder, undefined)) return path;
  }
  return undefined;
}

function matching(pattern: string | RegExp, folder: string): string[] {
  let names: string[];
  if (typeof pattern !== "string") names = (namesIn(folder) ?? []).filter((name) => name.search(pattern) >= 0);
  else if (!/[*?[({]/.test(pattern))
    return finderOf([basename(pattern)])(resolve(folder, dirname(pattern))).filter(statOf);
  else {
    const require = packed()?.require ?? process.getBuiltinModule("node:module").createRequire(import.meta.url);
    const { globSync } = require("tinyglobby") as typeof import("tinyglobby");
    const options = { cwd: folder, deep: 0, caseSensitiveMatch: false, expandDirectories: false, onlyFiles: false };
    names = globSync(pattern, options)
      .map((name) => name.replace(/\/$/, ""))
      .sort();
  }
  return names.map((name) => join(folder, name));
}

/** The file that a path argument names, with the loaders of its extension. Here letter case matters. */
export function findPath(spec: PathSpec, defaults: PathObject): { file: string; loaders: Extensions } | undefined {
  const given: PathObject = typeof spec === "string" ? { path: spec } : { ...spec };
  const { path = defaults.path, name = defaults.name, extensions = defaults.extensions, cwd = defaults.cwd } = given;
  if (typeof path !== "string") return undefined;
  const whole = join(expandHome(path, NO_HOME), name ?? "");
  const own = extname(whole);
  const listed = isRecord(extensions) ? Object.keys(extensions) : [extensions ?? []].flat();
  const endings = own ? [own] : listed.length ? (listed as string[]) : [""];
  const start = absolute(cwd ?? ".", { env: NO_HOME });

  for (const base of given.findUp && !isAbsolute(whole) ? upward(start) : [start]) {
    for (const ending of endings) {
      const file = resolve(base, own ? whole.slice(0, -own.length) : whole) + ending;
      if (!statOf(file) || !isTrusted(file, isAbsolute(whole) ? dirname(file) : base, undefined)) continue;
      return { file, loaders: { [ending]: (isRecord(extensions) && (extensions as Extensions)[ending]) || null } };
    }
  }
  return undefined;
}
