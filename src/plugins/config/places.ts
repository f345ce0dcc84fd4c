import type { ConfigRequest } from "../../core/tree/plugin.js";
import type { Location } from "../../project/launch/options.js";
import { absolute, statOf } from "../../project/launch/paths.js";
import { search } from "../../project/launch/search.js";
import { ifAbsolute, workingFolder } from "../../support/store/folders.js";
import type { ConfigOptions } from "./plugin.js";

const LARGEST_GLANCE = 1024 * 1024;

/** Where a run's config files may be, the most important first. */
export function placesOf({ program, env }: ConfigRequest, settings: ConfigOptions): readonly (string | Location)[] {
  if (settings.files) return settings.files;
  const { name = program.name } = settings;
  const places: Location[] = [
    { name: [`${name}.config`, `.${name}rc`, `${name}file`], packageKey: name, findUp: true },
  ];
  // A run whose environment names no home, such as a test's, reads nobody's personal files.
  const hasHome = Boolean(env.HOME || env.USERPROFILE);
  if (hasHome) places.push({ path: "~", name: `.${name}rc` });
  const folder = ifAbsolute(env.XDG_CONFIG_HOME) ?? (hasHome && "~/.config");
  if (folder) places.push({ path: `${folder}/${name}/config` });
  return places;
}

/** Where a run's `.env` files may be, the most important first. */
export function envFilesOf({ dotenv }: ConfigOptions, place: Pick<ConfigRequest, "cwd" | "env">): string[] {
  return (dotenv === true ? [".env"] : [dotenv || []].flat()).map((path) => absolute(path, place));
}

/** False when those places surely hold no config. Most runs have none, and then load nothing to read one with. */
export function mayHaveConfig(request: ConfigRequest, settings: ConfigOptions): boolean {
  const options = { cwd: workingFolder(request), env: request.env, loaders: settings.loaders };
  if (envFilesOf(settings, options).some(statOf)) return true;
  for (const place of placesOf(request, settings)) {
    for (const { file, key } of search(place, options)) if (!key || mayHaveKey(file, key)) return true;
  }
  return false;
}

/** A package.json that is not small and strict is left to the launcher to judge. */
function mayHaveKey(file: string, key: string): boolean {
  if ((statOf(file)?.size ?? 0) > LARGEST_GLANCE) return true;
  try {
    return Object.hasOwn(JSON.parse(process.getBuiltinModule("node:fs").readFileSync(file, "utf8")), key);
  } catch {
    return true;
  }
}
