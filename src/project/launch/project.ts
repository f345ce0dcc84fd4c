import { merge } from "../../support/data/merge.js";
import { workingFolder } from "../../support/store/folders.js";
import { quote } from "../../support/text/sanitise.js";
import { LaunchError } from "./error.js";
import { type Layer, loadConfig, loadLayers } from "./extends.js";
import { findConfig } from "./find.js";
import { findLocal } from "./local.js";
import type { LoadOptions, Project, ProjectOptions } from "./options.js";
import { absolute, existingFolder, isFile } from "./paths.js";
import { loadableExtensions } from "./search.js";

const { dirname } = process.getBuiltinModule("node:path");

/** Finds a project's config files and its local install. It loads the extra config files, but not the main one. */
export async function findProject(options: ProjectOptions): Promise<Project> {
  const { name, configName = `${name}file`, moduleName = name, env } = options;
  if (!name) throw new TypeError('a launcher needs a "name"');
  const given = options.configPath ? absolute(options.configPath, { env }) : undefined;
  const start = options.cwd ? existingFolder(absolute(options.cwd, { env })) : given ? dirname(given) : workingFolder();
  const from: LoadOptions = { ...options, cwd: start };

  const configFiles: (string | undefined)[] = [];
  const layers: Layer[] = [];
  for (const location of options.configFiles ?? []) {
    const file = await findConfig(location, from);
    const packageKey = (typeof location === "object" && location.packageKey) || options.packageKey;
    if (file && !configFiles.includes(file)) layers.unshift(...(await loadLayers(file, { ...from, packageKey })));
    configFiles.push(file);
  }

  if (given && !isFile(given)) throw new LaunchError("config-missing", given, "no such file");
  const configPath = given ?? redirection(layers, configName, from) ?? (await search(configName, options, from));
  const configBase = configPath && dirname(configPath);
  return {
    cwd: options.cwd ? start : (configBase ?? start),
    configPath,
    configBase,
    configFiles,
    settings: merge(layers.map((layer) => layer.data)),
    preload: [...new Set([options.preload ?? [], addedPreloads(layers, from)].flat())],
    local: findLocal(moduleName, name, configBase ?? start, options.onEvent),
    load: async () => (configPath ? loadConfig(configPath, from) : {}),
  };
}

async function search(name: string, options: ProjectOptions, from: LoadOptions): Promise<string | undefined> {
  const { packageKey, extensions = loadableExtensions(options) } = options;
  for (const cwd of [".", ...(options.cwd ? [] : (options.searchPaths ?? []))]) {
    const file = await findConfig({ name, extensions, packageKey, cwd, findUp: true }, from);
    if (file) return file;
  }
  return undefined;
}

/** The main config file that an extra one names, under the key that is the main one's name. */
function redirection(layers: readonly Layer[], key: string, { env }: LoadOptions): string | undefined {
  const layer = layers.findLast(({ data }) => Object.hasOwn(data, key));
  const path = layer?.data[key];
  if (!layer || path === undefined || path === null) return undefined;
  if (typeof path !== "string") throw new LaunchError("config-invalid", layer.file, `${quote(key)} takes a path`);
  const file = absolute(path, { cwd: dirname(layer.file), env });
  if (isFile(file)) return file;
  throw new LaunchError("config-missing", layer.file, `${quote(key)} names ${file}, which is not a file`);
}

function addedPreloads(layers: readonly Layer[], { env }: LoadOptions): string[] {
  const layer = layers.findLast(({ data }) => data.preload !== undefined);
  if (!layer) return [];
  return [layer.data.preload ?? []].flat().map((name: unknown) => {
    if (typeof name !== "string") throw new LaunchError("config-invalid", layer.file, '"preload" takes module names');
    return /^[.~]/.test(name) ? absolute(name, { cwd: dirname(layer.file), env }) : name;
  });
}
