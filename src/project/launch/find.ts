import { hasPackageKey } from "./load.js";
import type { LoadOptions, Location } from "./options.js";
import { isTrusted } from "./paths.js";
import { search } from "./search.js";

/** The first file that a location names. */
export async function findConfig(where: string | Location, options: LoadOptions): Promise<string | undefined> {
  for (const { file, base, key } of search(where, options)) {
    if (isTrusted(file, base, options.onEvent) && (!key || (await hasPackageKey(file, key)))) return file;
  }
  return undefined;
}
