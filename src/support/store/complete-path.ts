import { readdir, stat } from "node:fs/promises";
import { resolve } from "node:path";

/** The files and folders whose path starts with `partial`. Dot files wait for their dot. */
export async function completePath(partial: string, cwd: string): Promise<{ word: string; unfinished: boolean }[]> {
  const folder = partial.slice(0, partial.lastIndexOf("/") + 1);
  const start = partial.slice(folder.length);
  const entries = await readdir(resolve(cwd, folder), { withFileTypes: true }).catch(() => []);
  const matching = entries.filter(({ name }) => name.startsWith(start) && (start || name[0] !== "."));
  const found = await Promise.all(
    matching.map(async (entry) => {
      const target = entry.isSymbolicLink() ? await stat(resolve(cwd, folder, entry.name)).catch(() => entry) : entry;
      const isFolder = target.isDirectory();
      return { word: folder + entry.name + (isFolder ? "/" : ""), unfinished: isFolder };
    }),
  );
  return found.sort((a, b) => (a.word < b.word ? -1 : 1));
}
