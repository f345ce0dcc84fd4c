import { messageOf } from "../../support/data/message.js";
import { isRecord } from "../../support/data/record.js";
import { parseJson } from "./json.js";
import type { LoadOptions, Location } from "./options.js";
import { isTrusted, realPath } from "./paths.js";
import { readLoosely, readText, warn } from "./read.js";
import { search } from "./search.js";

const { basename, dirname } = process.getBuiltinModule("node:path");

/** The first file that a location names. */
export async function findConfig(where: string | Location, options: LoadOptions): Promise<string | undefined> {
  for (const { file, base, key, flaw } of search(where, options)) {
    if (flaw) warn(`ignored ${file}: ${flaw}`, options);
    else if (isTrusted(file, base, options.onEvent) && (!key || (await hasKey(file, key, options)))) return file;
  }
  return undefined;
}

/** Warns of the files that lose to `found` in its own folder, where someone may be editing one in vain. */
export async function warnOfRivals(found: string, where: string | Location, options: LoadOptions): Promise<void> {
  const folder = dirname(found);
  // A script and what it was compiled to are one config, as are a link and its target.
  const identity = (file: string): string => realPath(file).replace(/\.[cm]?[jt]s$/, ".js");
  for (const { file, key, flaw } of search(where, options, folder)) {
    if (flaw || dirname(file) !== folder || identity(file) === identity(found)) continue;
    if (key && !(await hasKey(file, key, options).catch(() => false))) continue;
    warn(`ignored ${key ? `the key "${key}" of ` : ""}${file}: ${basename(found)} beside it is read instead`, options);
  }
}

/**
 * A package.json that never mentions the key is not parsed, so that a broken one further up stops nobody. Its encoding
 * is judged only if it is loaded.
 */
async function hasKey(file: string, key: string, options: LoadOptions): Promise<boolean> {
  let text: string;
  try {
    text = readLoosely(file);
  } catch (error) {
    warn(`ignored ${messageOf(error)}`, options);
    return false;
  }
  if (![JSON.stringify(key), `“${key}`, `${key}”`, `'${key}':`].some((spelling) => text.includes(spelling)))
    return false;
  const manifest = await parseJson(text, file, { warn() {} }).catch((error) => {
    // A letter of a legacy code page may hold the byte of a backslash, and then the encoding is the cause.
    readText(file);
    throw error;
  });
  return isRecord(manifest) && Object.hasOwn(manifest, key);
}
