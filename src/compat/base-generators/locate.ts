import { dirname, join, resolve } from "node:path";
import { requireFrom } from "../../project/launch/engine.js";
import type { App } from "./types.js";

/** The file that a path or a package's name means, from the generator's own folder or else the working one. */
export function locate(app: App, name: string): string | undefined {
  const folders = [app.env?.dirname, process.cwd(), app.cwd].filter((folder) => folder !== undefined);
  for (const folder of folders) {
    const file = resolveFrom(folder, resolve(folder, name)) ?? resolveFrom(folder, name);
    if (file) return file;
  }
  return undefined;
}

/** As `locate`, and then among the global packages. It is for a name that the program gives, never a guessed one. */
export function locateAnywhere(app: App, name: string): string | undefined {
  const isWindows = process.platform === "win32";
  const { PREFIX, npm_config_prefix, APPDATA = "" } = process.env;
  const prefix = PREFIX || npm_config_prefix || (isWindows ? join(APPDATA, "npm") : dirname(dirname(process.execPath)));
  const folder = resolve(prefix, isWindows ? "" : "lib", "node_modules");
  return locate(app, name) ?? (name.startsWith(".") ? undefined : resolveFrom(folder, resolve(folder, name)));
}

function resolveFrom(folder: string, request: string): string | undefined {
  try {
    return requireFrom(folder).resolve(request);
  } catch {
    return undefined;
  }
}
