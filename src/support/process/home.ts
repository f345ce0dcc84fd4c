import { realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isExecutable } from "./start-script.js";

/** The path of one of the program's own files. A relative one starts at the script, wherever the operator stands. */
export function locate(location: string | URL): string {
  const isUrl = location instanceof URL || location.startsWith("file:");
  return isUrl ? fileURLToPath(location) : resolve(homeFolder(), location);
}

/** The folder of the running script, behind the link that a package manager makes to it. */
export function homeFolder(): string {
  if (isExecutable()) return dirname(process.execPath);
  try {
    return dirname(realpathSync(process.argv[1] as string));
  } catch {
    return dirname(process.execPath);
  }
}
