import { commandAt } from "../../core/plugin/commands.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import type { ParameterInfo } from "../../core/tree/param.js";
import type { Config, ConfigRequest } from "../../core/tree/plugin.js";
import {
  absolute,
  existingFolder,
  findConfig,
  isLaunchError,
  isRecord,
  type Layer,
  loadLayers,
  merge,
  warnOfRivals,
} from "../../project/launch/engine.js";
import type { LoadOptions } from "../../project/launch/options.js";
import { importPackage } from "../../support/bundle/import-package.js";
import type { Env } from "../../support/data/io.js";
import { workingFolder } from "../../support/store/folders.js";
import { envFilesOf, placesOf } from "./places.js";
import type { Choice, ConfigOptions, Memory } from "./plugin.js";
import { levelsOf, settingIn, unusedKeys } from "./sections.js";
import { Spelled, wordsOf } from "./words.js";

const MAX_WARNINGS = 10;

/** The config phase of one run. */
export async function supply(
  request: ConfigRequest,
  given: { readonly config?: string; readonly cwd?: string },
  settings: ConfigOptions,
  memory: Memory,
): Promise<Config> {
  const { program, path, user, pluginOptions = [] } = request;
  const env = memory.real.get(request.env) ?? request.env;
  // A config may be a script. If an operator could choose the file, the folder or the home, it would run as the daemon.
  const own = user ? { cwd: workingFolder(), env: process.env } : { cwd: workingFolder(request), env };
  if (user && (given.cwd || (given.config && given.config !== (settings.env && own.env[settings.env])))) {
    throw new UsageError("--config and --cwd cannot be used through a daemon", { code: "refused" });
  }
  const heard = memory.warned.get(env) ?? new Set();
  memory.warned.set(env, heard);
  const warn = (message: string): void => {
    if (!heard.has(message)) request.warn(message);
    heard.add(message);
  };

  const levels = levelsOf(await commandAt(program, request.route ?? path));
  const outer = memory.held.get(own.env);
  // The variable loses to an outer --config, as it did on that command line.
  const isTyped = given.config !== (settings.env && own.env[settings.env]);
  const choice: Choice = {
    file: given.config && (isTyped || !outer?.file) ? absolute(given.config, own) : outer?.file,
    cwd: given.cwd ? absolute(given.cwd, own) : outer?.cwd,
  };
  if ((choice.file || choice.cwd) && levels.some((level) => level.definition.oneShot)) memory.offered.set(path, choice);

  let layers: Layer[];
  let variables: Pick<Config, "env" | "fileOf"> = {};
  try {
    const cwd = choice.cwd ? existingFolder(choice.cwd) : own.cwd;
    layers = await readLayers(choice.file, { program, path, cwd, env: own.env, user, warn }, settings);
    if (settings.dotenv) {
      // A forwarded run has its caller's variables, so it has the caller's file too. Unlike a config, that is no script.
      const folder = user && request.cwd !== own.cwd ? request.cwd : cwd;
      const files = envFilesOf(settings, { cwd: folder, env: own.env });
      variables = (await importPackage(() => import("./dotenv.js"))).withEnvFiles({
        files,
        folder,
        env,
        reserved: settings.env,
        warn,
      });
      memory.real.set(variables.env as Env, env);
    }
  } catch (cause) {
    if (!isLaunchError(cause)) throw cause;
    throw new CommandError(cause.message, { code: cause.code, exitCode: 2, cause });
  }
  for (const { file, data } of layers) {
    let count = 0;
    for (const problem of unusedKeys(data, levels, pluginOptions, ["$schema", ...(settings.ignore ?? [])])) {
      warn(`${file}: ${count < MAX_WARNINGS ? problem : "more keys are unknown"}`);
      if (count++ === MAX_WARNINGS) break;
    }
  }
  const options = [...pluginOptions, ...levels.flatMap((level) => level.options)];
  const get: Config["get"] = (key) => {
    const option = options.findLast((one) => one.key === key);
    return option && lookUp(option, layers, (data) => settingIn(data, levels, option, pluginOptions), own.env);
  };
  return { cwd: user ? undefined : choice.cwd, ...variables, get };
}

function lookUp(
  option: ParameterInfo,
  layers: readonly Layer[],
  settingOf: (data: Layer["data"]) => unknown,
  env: Env,
): ReturnType<Config["get"]> {
  const found = layers
    .map(({ file, data }) => ({ file, value: settingOf(data) }))
    .filter(({ value }) => value !== undefined);
  const top = found.at(-1);
  if (!top || top.value === null) return undefined;
  const value = isRecord(top.value) ? merge(found).value : top.value;
  return { file: top.file, words: wordsOf(value, option, top.file, env) };
}

/** Every file that applies, the most important last. */
async function readLayers(
  named: string | undefined,
  request: ConfigRequest,
  settings: ConfigOptions,
): Promise<Layer[]> {
  const { name = request.program.name, loaders } = settings;
  const { cwd, env, warn } = request;
  const options: LoadOptions = {
    cwd,
    env,
    loaders,
    packageKey: name,
    spelled: (value, text) => new Spelled(value, text),
    warn,
    onEvent: (event) => event.type === "untrusted" && warn(event.message),
  };
  if (named) return loadLayers(named, options);

  const layers: Layer[] = [];
  for (const location of placesOf(request, settings)) {
    const file = await findConfig(location, options);
    if (!file || layers.some((layer) => layer.file === file)) continue;
    await warnOfRivals(file, location, options);
    const packageKey = (typeof location === "object" && location.packageKey) || name;
    layers.unshift(...(await loadLayers(file, { ...options, packageKey })));
  }
  return layers;
}
