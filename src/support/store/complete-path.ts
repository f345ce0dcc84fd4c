import { opendir, stat } from "node:fs/promises";
import { resolve } from "node:path";
import type { Env } from "../data/io.js";
import { Shortlist } from "../text/shortlist.js";
import { withHome } from "./path-type.js";

export interface PathSearch {
  readonly cwd: string;
  /** Given when a `~` at the start is the home folder. */
  readonly env?: Env | undefined;
  readonly signal: AbortSignal;
  /** Called between entries. It gives a promise when other work should have its turn. */
  readonly pause?: () => Promise<void> | undefined;
}

interface Entry {
  readonly word: string;
  readonly path: string;
  readonly isFolder: boolean | undefined;
}

const ENTRIES_PER_READ = 256;

/** The files and folders whose path starts with `partial`. Dot files wait for their dot. */
export async function completePath(
  partial: string,
  search: PathSearch,
): Promise<{ word: string; unfinished: boolean }[]> {
  if (partial === "~" && search.env) return [{ word: "~/", unfinished: true }];
  const found = [];
  for (const { word, path, isFolder } of await readEntries(partial, search).catch(() => [])) {
    if (search.signal.aborted) break;
    const unfinished = isFolder ?? (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
    found.push({ word: word + (unfinished ? "/" : ""), unfinished });
    await search.pause?.();
  }
  return found.sort((a, b) => (a.word < b.word ? -1 : 1));
}

/** Links are not followed yet, since most of them may not be kept. */
async function readEntries(partial: string, { cwd, env, signal, pause }: PathSearch): Promise<Entry[]> {
  const typed = partial.slice(0, partial.lastIndexOf("/") + 1);
  const folder = resolve(cwd, env ? withHome(typed, env) : typed);
  const list = new Shortlist<Entry>(partial);
  for await (const entry of await opendir(folder, { bufferSize: ENTRIES_PER_READ })) {
    const { name } = entry;
    const isFolder = entry.isSymbolicLink() ? undefined : entry.isDirectory();
    if (partial !== typed || name[0] !== ".") list.add({ word: typed + name, path: `${folder}/${name}`, isFolder });
    await pause?.();
    if (list.isSettled || signal.aborted) break;
  }
  return list.items;
}
