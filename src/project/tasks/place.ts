import { chmodSync, existsSync, mkdirSync, realpathSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import type { Destination, DestOptions, SymlinkOptions, VinylFile } from "./file-types.js";
import { streamOf } from "./read.js";
import { save } from "./save.js";
import type { Scope } from "./scope.js";

/** Writes a file under a folder. The file then stands for what was written. */
export async function writeUnder(
  folder: Destination,
  file: VinylFile,
  options: DestOptions,
  scope: Scope,
): Promise<void> {
  const { contents, stat } = file;
  const path = move(file, folder, options, scope);
  if (file.isDirectory()) {
    // A folder that is already there stays as it is. A new one must let its owner write what it holds.
    const isNew = !scope.policy?.dryRun && mkdirSync(path, { recursive: true }) !== undefined;
    if (isNew && stat?.mode) chmodSync(path, (stat.mode & 0o777) | 0o700);
  } else if (contents) {
    await save(path, { ...options, data: contents, mode: options.mode ?? (stat?.mode || undefined) }, scope);
    if (file.isStream()) file.contents = existsSync(path) ? streamOf(path) : null;
  }
}

/** Makes a link under a folder to where a file is on disk. */
export async function linkUnder(
  folder: Destination,
  file: VinylFile,
  options: SymlinkOptions,
  scope: Scope,
): Promise<void> {
  const source = file.history.findLast((one) => existsSync(one)) ?? file.path;
  const path = move(file, folder, options, scope);
  // The system follows a relative link from where its folder really is.
  const link = options.relative ? relative(realFolder(dirname(path)), source) : source;
  await save(path, { link, source }, scope);
}

function move(file: VinylFile, folder: Destination, options: { cwd?: string | undefined }, scope: Scope): string {
  if (typeof file?.isDirectory !== "function")
    throw new TypeError("a stage passed on something that is not a Vinyl file");
  const name = typeof folder === "function" ? folder(file) : folder;
  if (typeof name !== "string" || !name)
    throw new TypeError(`the destination function gave no folder for ${file.path}`);
  const cwd = resolve(scope.cwd, options.cwd ?? "");
  const base = resolve(cwd, name);
  const path = resolve(base, file.relative);
  Object.assign(file, { cwd, base, path });
  return path;
}

/** The real path of a folder, or what it will be once the folder is made. */
function realFolder(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : resolve(realFolder(dirname(path)), relative(dirname(path), path));
}
