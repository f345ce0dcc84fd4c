import { LaunchError } from "../launch/error.js";
import { type Layer, loadLayers } from "../launch/extends.js";
import { findConfig } from "../launch/find.js";
import { isRecord, merge } from "../launch/merge.js";
import type { LoadOptions, Location } from "../launch/options.js";
import { absolute, existingFolder } from "../launch/paths.js";
import type { Env, User } from "../tree/context.js";
import { CommandError, UsageError } from "../tree/errors.js";
import type { App } from "../tree/node.js";
import type { Config, ConfigRequest } from "../tree/plugin.js";
import type { ConfigOptions } from "./plugin.js";
import { levelsOf, settingIn, unknownKeys } from "./sections.js";
import { Numeral, wordsOf } from "./words.js";

const MAX_WARNINGS = 10;

/** The config phase of one run. */
export async function supply(
  request: ConfigRequest & { readonly user?: User | undefined },
  given: { readonly config?: unknown; readonly cwd?: unknown },
  settings: ConfigOptions,
): Promise<Config> {
  const { env, warn } = request;
  const named = given.config as string | undefined;
  // A config may be a script, so choosing one is running code as the daemon.
  if (request.user && (given.cwd !== undefined || named !== ((settings.env && env[settings.env]) || undefined))) {
    throw new UsageError("--config and --cwd cannot be used through a daemon", { code: "refused" });
  }
  let cwd = request.cwd;
  let layers: Layer[];
  try {
    if (given.cwd !== undefined) cwd = existingFolder(absolute(given.cwd as string, request));
    layers = await readLayers(named && absolute(named, request), { ...request, cwd }, settings);
  } catch (cause) {
    throw cause instanceof LaunchError
      ? new CommandError(cause.message, { code: cause.code, exitCode: 2, cause })
      : cause;
  }
  if (!layers.length) return { cwd, get: () => undefined };

  const levels = levelsOf((request.program as App).root, request.path);
  for (const { file, data } of layers) {
    let count = 0;
    for (const problem of unknownKeys(data, levels, ["$schema", ...(settings.ignore ?? [])])) {
      warn(`${file}: ${count < MAX_WARNINGS ? problem : "more keys are unknown"}`);
      if (count++ === MAX_WARNINGS) break;
    }
  }
  return {
    cwd,
    get(key) {
      const option = levels.flatMap((level) => level.node.options).findLast((one) => one.key === key);
      if (!option) return undefined;
      const found = layers
        .map(({ file, data }) => ({ file, value: settingIn(data, levels, option) }))
        .filter(({ value }) => value !== undefined);
      const top = found.at(-1);
      if (!top || top.value === null) return undefined;
      const value = isRecord(top.value) ? merge(found).value : top.value;
      return { file: top.file, words: wordsOf(value, option, top.file, env) };
    },
  };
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
    numeral: (value, text) => new Numeral(value, text),
    onEvent: (event) => event.type === "untrusted" && warn(event.message),
  };
  if (named) return loadLayers(named, options);

  const layers: Layer[] = [];
  for (const location of settings.files ?? usualPlaces(name, env)) {
    const file = await findConfig(location, options);
    if (!file || layers.some((layer) => layer.file === file)) continue;
    const packageKey = (typeof location === "object" && location.packageKey) || name;
    layers.unshift(...(await loadLayers(file, { ...options, packageKey })));
  }
  return layers;
}

function usualPlaces(name: string, env: Env): Location[] {
  const places: Location[] = [
    { name: [`${name}.config`, `.${name}rc`, `${name}file`], packageKey: name, findUp: true },
  ];
  // A run whose environment names no home, such as a test's, reads nobody's personal files.
  if (env.HOME || env.USERPROFILE) {
    places.push({ path: "~", name: `.${name}rc` }, { path: `${env.XDG_CONFIG_HOME || "~/.config"}/${name}/config` });
  }
  return places;
}
