import { isRecord } from "../../support/data/record.js";
import type { ConfigData, LoadOptions, LocalInstall } from "./options.js";
import { isFile, isTrusted, realPath, requireFrom, upward } from "./paths.js";
import { readLoosely } from "./read.js";

const { basename, dirname, join, resolve } = process.getBuiltinModule("node:path");

/** The nearest copy of a package: one that is installed in or above `start`, or the repository that `start` is in. */
export function findLocal(
  moduleName: string,
  command: string,
  start: string,
  onEvent: LoadOptions["onEvent"],
): LocalInstall | undefined {
  for (const base of upward(start)) {
    for (const file of [join(base, "package.json"), join(base, "node_modules", moduleName, "package.json")]) {
      const manifest = readManifest(file);
      const isOwnRepository = dirname(file) === base;
      if (!manifest || (isOwnRepository && manifest.name !== moduleName) || !isTrusted(file, base, onEvent)) continue;
      const folder = realPath(dirname(file));
      return {
        folder,
        manifest,
        // Finding it can start Node's resolver, and most callers never ask.
        get main(): string | undefined {
          return mainOf(moduleName, base, folder, manifest);
        },
        bin: binOf(command, folder, manifest),
        isOwnRepository,
      };
    }
  }
  return undefined;
}

/** Undefined for a package.json that is missing or broken. */
export function readManifest(file: string): ConfigData | undefined {
  try {
    const manifest: unknown = isFile(file) && JSON.parse(readLoosely(file));
    return isRecord(manifest) ? manifest : undefined;
  } catch {
    return undefined;
  }
}

function mainOf(moduleName: string, base: string, folder: string, { exports, main }: ConfigData): string | undefined {
  // Node's resolver takes milliseconds to start, and most packages name their file exactly.
  const named = exports ? undefined : fileIn(folder, main ?? "index.js");
  if (named) return named;
  try {
    return requireFrom(base).resolve(exports ? moduleName : `${folder}/`);
  } catch {
    // A package that is only for `import` hides its entry from `require`.
    let entry = exports;
    while (isRecord(entry)) entry = entry["."] ?? entry.node ?? entry.import ?? entry.default;
    return fileIn(folder, entry);
  }
}

function binOf(command: string, folder: string, { bin, name }: ConfigData): string | undefined {
  // A lone path is the command that is named after the package.
  return fileIn(folder, isRecord(bin) ? bin[command] : basename(String(name)) === command && bin);
}

function fileIn(folder: string, path: unknown): string | undefined {
  return typeof path === "string" && isFile(resolve(folder, path)) ? resolve(folder, path) : undefined;
}
