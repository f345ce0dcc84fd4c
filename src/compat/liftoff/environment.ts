import { readManifest, statOf } from "../../project/launch/engine.js";
import type { ConfigData } from "../../project/launch/options.js";
import { findLoadable, loadExtended } from "./configs.js";
import { locateModule } from "./modules.js";
import { findUpward } from "./search.js";
import type { Environment, Instance, PathSpec, PrepareOptions } from "./types.js";

const { delimiter, dirname, join, resolve } = process.getBuiltinModule("node:path");

export function buildEnvironment(liftoff: Instance, options: PrepareOptions): Environment {
  const { configName, configFiles: places } = liftoff;
  const start = startingFolder(options);
  const configFiles = (Array.isArray(places) ? places : []).map((spec) => findLoadable(liftoff, spec, start));
  const config = configFiles.map((file) => (file ? loadExtended(liftoff, file, start) : {}));
  const redirection = config.map((one) => one[String(configName)]).find((path) => path && typeof path === "string");
  const added = config.map((one) => one.preload).find((names) => names && [names].flat().every(isString));

  const configNameSearch =
    typeof configName === "string"
      ? Object.keys(liftoff.extensions).map((ending) => configName + ending)
      : [configName];
  let found = options.configPath || (redirection as string | undefined);
  for (const folder of options.cwd ? [start] : [start, ...liftoff.searchPaths]) {
    found ||= findUpward(configNameSearch, folder);
  }
  const configPath = found && statOf(found) ? resolve(found) : null;
  const configBase = configPath ? dirname(configPath) : undefined;

  const { modulePath, modulePackage = {}, isOwnRepository } = findModule(liftoff.moduleName, configBase, start);
  const cwd = configBase && (isOwnRepository || !options.cwd) ? configBase : start;
  return {
    cwd,
    preload: [options.preload || [], (added ?? []) as string[]].flat(),
    ...("require" in options && { require: [options.require || []].flat() }),
    completion: options.completion,
    configNameSearch,
    configPath,
    configBase,
    modulePath,
    modulePackage,
    configFiles: isKeyed(places) ? findByKey(liftoff, cwd) : configFiles,
    config,
  };
}

function startingFolder({ cwd, configPath }: PrepareOptions): string {
  if (isString(configPath) && !cwd) return dirname(resolve(configPath));
  return resolve(isString(cwd) ? cwd : ".");
}

function findModule(
  name: string,
  configBase: string | undefined,
  start: string,
): { modulePath?: string; modulePackage?: ConfigData | undefined; isOwnRepository?: boolean } {
  const modulePath = locateModule(name, configBase ?? start, process.env.NODE_PATH?.split(delimiter).filter(Boolean));
  const from = modulePath ?? configBase;
  const file = from && findUpward(["package.json"], from);
  const modulePackage = file ? readManifest(file) : undefined;
  if (modulePath) return { modulePath, modulePackage };
  if (!file || modulePackage?.name !== name) return {};
  return {
    modulePath: join(dirname(file), String(modulePackage.main || "index.js")),
    modulePackage,
    isOwnRepository: true,
  };
}

/** Liftoff 5 ignores whatever is not a list, so only what has the older shape is taken for that. */
function isKeyed(places: unknown): boolean {
  return !Array.isArray(places) && Object.values(places ?? {}).some((one) => one && typeof one === "object");
}

/** The older, object-shaped `configFiles`: found from the final cwd, and left for the program to load. */
function findByKey(liftoff: Instance, cwd: string): Environment["configFiles"] {
  const files = Object.entries(liftoff.configFiles as Record<string, Record<string, PathSpec>>).map(
    ([name, places]) => {
      const found = Object.entries(places).map(([key, spec]) => [key, findLoadable(liftoff, spec, cwd, cwd, name)]);
      return [name, Object.fromEntries(found)];
    },
  );
  return Object.fromEntries(files);
}

function isString(value: unknown): value is string {
  return typeof value === "string";
}
