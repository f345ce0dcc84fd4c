import { readdir } from "node:fs/promises";
import { join, posix, resolve } from "node:path";
import { CommandError, type Context, command, t } from "bosun";
import { collectionUrl } from "../remote.js";
import { checkFile, inspect } from "./files.js";
import {
  checkFileCount,
  indexPath,
  isWorkspace,
  newWorkspace,
  openWorkspace,
  saveWorkspace,
  type Workspace,
} from "./workspace.js";

export const init = command({
  summary: "Application init",
  args: { destination: t.path({ default: ".", help: "The application's folder" }) },
  options: { remote: t.custom(collectionUrl, { required: true, help: "Server and collection" }) },
  examples: ["arangodep app init remote http://127.0.0.1:8529/my_app ./site"],
  async run({ destination, remote }, { cwd }) {
    const root = resolve(cwd, destination);
    if (isWorkspace(root)) {
      throw new CommandError(`${root} already has an .index. Delete it to start again`, { code: "exists" });
    }
    await saveWorkspace(newWorkspace(root, remote));
    return { remote, root };
  },
  text: ({ remote }) => `Created index for: ${remote}`,
});

export const add = command({
  summary: "Add source file",
  args: { source: t.path({ multiple: true, help: "Files, or folders of them" }) },
  async run({ source }, ctx) {
    const workspace = await openWorkspace(ctx.cwd);
    const added: string[] = [];
    for (const typed of source) {
      const path = indexPath(workspace, ctx.cwd, typed);
      try {
        const stats = path === "." ? "root" : await inspect(workspace.root, path);
        if (!stats) throw new Error("there is no such file or folder");
        if (stats === "root" || stats.isDirectory()) {
          if (!workspace.paths.has(path)) workspace.paths.set(path, { added: new Date().toISOString() });
          await addFolder(workspace, path, added, ctx);
        } else {
          checkFile(stats);
          addFile(workspace, path, added);
        }
      } catch (cause) {
        ctx.signal.throwIfAborted();
        throw new CommandError(`cannot add ${typed}: ${(cause as Error).message}`, { code: "cannot-add", cause });
      }
    }
    await saveWorkspace(workspace);
    return { added };
  },
  text: ({ added }) => (added.length ? added.map((path) => `Adding ${path}`) : "No new files"),
});

export const reindex = command({
  summary: "Index new files, and drop deleted ones",
  description: "Searches the added folders again. The next push removes the deleted files from the server.",
  async run(_, ctx) {
    const workspace = await openWorkspace(ctx.cwd);
    const { root, paths, files } = workspace;
    // A file that the system cannot look at, for want of permission say, must not be taken for a deleted one.
    const standing = (path: string) =>
      inspect(root, path).catch((cause: NodeJS.ErrnoException) => {
        if (cause.syscall)
          throw new CommandError(`cannot check ${path}: ${cause.message}`, { code: "unreadable", cause });
      });
    const added: string[] = [];
    const removed: string[] = [];
    for (const [path, entry] of files) {
      if ((await standing(path))?.isFile()) addFile(workspace, path, added);
      else if (!entry.removed) {
        removed.push(path);
        if (entry._rev || entry.sent) entry.removed = true;
        else files.delete(path);
      }
    }
    for (const path of paths.keys()) {
      if (path === "." || (await standing(path))?.isDirectory()) await addFolder(workspace, path, added, ctx);
    }
    await saveWorkspace(workspace);
    return { added, removed };
  },
  text: ({ added, removed }) =>
    added.length + removed.length
      ? [...added.map((path) => `Adding ${path}`), ...removed.map((path) => `Removing ${path}`)]
      : "The index is up to date",
});

/** Names that start with a dot are passed over, so that .env is deployed only when someone names it. */
async function addFolder(workspace: Workspace, folder: string, added: string[], ctx: Context): Promise<void> {
  const names = await readdir(join(workspace.root, folder));
  for (const name of names.filter((one) => !one.startsWith(".")).sort()) {
    ctx.signal.throwIfAborted();
    const path = posix.join(folder, name);
    const stats = await inspect(workspace.root, path)
      .then((found) => {
        if (!found) throw new Error("it cannot be found by that name");
        if (!found.isDirectory()) checkFile(found);
        return found;
      })
      .catch((error: Error) => ctx.log.warn(`skipped ${path}: ${error.message}`));
    if (stats?.isDirectory()) await addFolder(workspace, path, added, ctx);
    else if (stats) addFile(workspace, path, added);
  }
}

function addFile({ files }: Workspace, path: string, added: string[]): void {
  const entry = files.get(path);
  if (entry && !entry.removed) return;
  files.set(path, { ...entry, removed: undefined });
  checkFileCount(files.size);
  added.push(path);
}
