import { isRecord, requireFrom } from "../../project/launch/engine.js";
import type { ConfigData } from "../../project/launch/options.js";
import { registerLoader } from "./modules.js";
import { findPath } from "./search.js";
import type { Instance, PathSpec } from "./types.js";

const { dirname, resolve } = process.getBuiltinModule("node:path");

/** Finds an extra config file, and registers its loader from `home`. */
export function findLoadable(
  liftoff: Instance,
  spec: PathSpec,
  home: string,
  cwd = home,
  name?: string,
): string | null {
  const found = findPath(spec, { name, cwd, extensions: liftoff.extensions });
  if (found) registerLoader(liftoff, found.loaders, found.file, home);
  return found?.file ?? null;
}

/** An extra config file over its base. As in Liftoff, only the last two files of a longer chain count. */
export function loadExtended(liftoff: Instance, first: string, home: string): ConfigData {
  const chain = new Map<string, ConfigData>();
  for (let file: string | undefined = first; file; ) {
    if (chain.has(file)) {
      throw new Error(`We encountered a circular extend for file: ${file}. Please remove the recursive extends.`);
    }
    const data = read(file, String(liftoff.configName));
    chain.set(file, data);
    file = data.extends ? findBase(liftoff, data.extends as PathSpec, dirname(file), home) : undefined;
  }
  const { extends: _, ...config } = [...chain.values()].slice(-2).reduceRight(overlay, {});
  return config;
}

function read(file: string, configName: string): ConfigData {
  let data: ConfigData;
  try {
    data = requireFrom(dirname(file))(file) ?? {};
  } catch (cause) {
    throw new Error(`Encountered error when loading config file: ${file}`, { cause });
  }
  const path = Object.hasOwn(data, configName) && data[configName];
  return typeof path === "string" ? { ...data, [configName]: resolve(dirname(file), path) } : data;
}

function findBase(liftoff: Instance, base: PathSpec, folder: string, home: string): string {
  if (typeof base === "string" && !base.startsWith(".")) {
    try {
      return requireFrom(folder).resolve(base, { paths: [folder, dirname(resolve(process.argv[1] ?? "_"))] });
    } catch (cause) {
      throw new Error(`Encountered error when loading config file: ${base}`, { cause });
    }
  }
  const file = findLoadable(liftoff, base, home, folder);
  if (file) return file;
  const name = typeof base === "string" ? base : base.path || base.name;
  throw new Error(`Unable to locate one of your extends.${name ? ` Looking for file: ${resolve(folder, name)}` : ""}`);
}

/** Liftoff's merge, in which lists merge item by item. */
function overlay(target: ConfigData, source: ConfigData): ConfigData {
  for (const [key, value] of Object.entries(source)) {
    if (key === "__proto__" || value === undefined) continue;
    const earlier = Object.hasOwn(target, key) ? target[key] : undefined;
    let into: unknown;
    if (Array.isArray(value)) into = Array.isArray(earlier) ? earlier : [];
    else if (isRecord(value)) into = isRecord(earlier) ? earlier : {};
    target[key] = into ? overlay(into as ConfigData, value as ConfigData) : value;
  }
  return target;
}
