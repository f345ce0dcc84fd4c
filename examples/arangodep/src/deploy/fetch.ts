import { resolve } from "node:path";
import { CommandError, command, t } from "bosun";
import { allowing, NO_COLLECTION } from "../database.js";
import { collectionUrl } from "../remote.js";
import { fromDocument, keyOf } from "./documents.js";
import { hashOf, readInside, writeInside } from "./files.js";
import { batchesOf, type Outcome, Store } from "./store.js";
import { type Change, changeText, countFiles, Tally } from "./tally.js";
import {
  checkFileCount,
  findRoot,
  isWorkspace,
  newWorkspace,
  openWorkspace,
  saveWorkspace,
  type Workspace,
} from "./workspace.js";

const ADVICE = `"app fetch force" takes the server's version, and "app push force <file>" keeps yours`;

export const fetchFiles = command({
  summary: "Fetch files from remote",
  args: { destination: t.path({ optional: true, help: "The application's folder" }) },
  options: {
    remote: t.custom(collectionUrl, { help: "Server and collection, if there is no .index yet" }),
    force: t.flag({ help: "Overwrite all changes that are not pushed" }),
  },
  async *run({ destination, remote, force }, ctx) {
    const root = destination === undefined ? (findRoot(ctx.cwd) ?? ctx.cwd) : resolve(ctx.cwd, destination);
    const workspace = await workspaceAt(root, remote);
    const store = new Store(workspace.remote, ctx);
    const spinner = ctx.spinner(`Comparing with ${store.url}`);
    const index = await store.readIndex().catch(allowing(NO_COLLECTION));
    if (!index) throw new CommandError(`nothing has been pushed to ${store.url}`, { code: "not-found" });
    const known = [...new Set([...index.files.keys(), ...workspace.files.keys()])];
    checkFileCount(known.length);
    const revisions = await store.revisions(known);
    ctx.defer(() => saveWorkspace(workspace));

    for (const [path, { _rev }] of workspace.files) {
      if (!_rev || revisions.has(path)) continue;
      workspace.files.delete(path);
      ctx.log.warn(`${path} was removed from the server. It is no longer indexed, and your copy is kept`);
    }
    const tally = new Tally(ctx);
    const wanted: { path: string; size: number }[] = [];
    for (const [path, { size }] of index.files) {
      if (!revisions.has(path)) continue;
      try {
        const bytes = await readInside(root, path);
        const entry = workspace.files.get(path);
        const isCurrent = force ? bytes && hashOf(bytes) === entry?.hash : bytes || entry?.removed;
        if (!isCurrent || entry?._rev !== revisions.get(path)) wanted.push({ path, size });
      } catch (error) {
        tally.fail(path, error);
      }
    }
    spinner.stop();

    ctx.print(
      wanted.length ? `Fetching ${countFiles(wanted.length)} from ${store.url}` : `Nothing to fetch from ${store.url}`,
    );
    const total = wanted.reduce((sum, { size }) => sum + size, 0);
    const progress = ctx.progress({ total, unit: "bytes", label: "Fetching" });
    for (const batch of batchesOf(wanted)) {
      const documents: Outcome[] = await store.collection.documents(batch.map(({ path }) => keyOf(path)));
      for (const [at, { path, size }] of batch.entries()) {
        const change = await receive(path, documents[at], workspace, tally, force).catch((error) =>
          tally.fail(path, error),
        );
        if (change) yield change;
        progress.advance(size);
      }
    }
    progress.stop();
    tally.finish("fetched", ADVICE);
  },
  text: changeText,
});

async function workspaceAt(root: string, remote: string | undefined): Promise<Workspace> {
  if (!isWorkspace(root)) {
    if (remote) return newWorkspace(root, remote);
    throw new CommandError(`there is no .index in ${root}. Give "remote <url>"`, { code: "no-index" });
  }
  const workspace = await openWorkspace(root);
  if (remote && remote !== workspace.remote) {
    throw new CommandError(`${root} belongs to ${workspace.remote}. Name another destination`, { code: "exists" });
  }
  return workspace;
}

/** Writes one file, unless that would lose a change that was never pushed. */
async function receive(
  file: string,
  document: Outcome | undefined,
  { root, files }: Workspace,
  tally: Tally,
  force: boolean,
): Promise<Change | undefined> {
  if (document?.errorNum) throw new Error(document.errorMessage);
  const { rev, bytes } = fromDocument(document);
  const theirs = hashOf(bytes);
  const local = await readInside(root, file);
  const ours = local && hashOf(local);
  const entry = files.get(file);

  const isEdited = ours !== undefined && ours !== theirs && ours !== entry?.hash;
  const isNews = theirs !== entry?.hash && theirs !== entry?.sent;
  if (isEdited && isNews && !force) return void tally.conflict(file, "your copy has changes that are not pushed");
  const isWritten = ours !== theirs && (force || !isEdited);
  if (isWritten) await writeInside(root, file, bytes);
  files.set(file, { _rev: rev, hash: theirs });
  return isWritten ? { status: local ? "U" : "C", file } : undefined;
}
