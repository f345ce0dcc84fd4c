import { CommandError, type Context, command, t } from "bosun";
import { CONFLICT, DUPLICATE_KEY, NO_DOCUMENT } from "../database.js";
import { fromDocument, keyOf, toDocument } from "./documents.js";
import { hashOf, readInside } from "./files.js";
import { batchesOf, type Outcome, Store } from "./store.js";
import { type Change, changeText, countFiles, Tally } from "./tally.js";
import { type Entry, indexPath, openWorkspace, saveWorkspace, type Workspace } from "./workspace.js";

const ADVICE = `"app push force <file>" keeps your version, and "app fetch force" takes the server's`;

/** A write that succeeds only while the server still has `rev`. */
interface Step extends Change {
  readonly rev: string | undefined;
  readonly hash: string | undefined;
  readonly size: number;
}

interface Run {
  readonly workspace: Workspace;
  readonly store: Store;
  readonly tally: Tally;
  readonly force: boolean;
  readonly log: Context["log"];
  /** What the server's index should say of each file that is the same on both sides. */
  readonly listing: Map<string, { _rev: string; size: number } | undefined>;
}

export const push = command({
  summary: "Push files to remote",
  args: { source: t.path({ multiple: true, optional: true, help: "Only these files or folders" }) },
  options: {
    create: t.flag({ help: "Create the collection" }),
    force: t.flag({ help: "Overwrite what others have changed" }),
  },
  async *run({ source, create, force }, ctx) {
    const workspace = await openWorkspace(ctx.cwd);
    const paths = choose(workspace, source, ctx.cwd);
    const store = new Store(workspace.remote, ctx);
    const spinner = ctx.spinner(`Comparing with ${store.url}`);
    if (!(await store.collection.exists())) {
      const message = `${store.url} does not exist. "app push create" creates it`;
      if (!create) throw new CommandError(message, { code: "no-collection" });
      ctx.print(`creating index: ${store.name}`);
      await store.create();
    }

    const run: Run = { workspace, store, tally: new Tally(ctx), force, log: ctx.log, listing: new Map() };
    const steps = await plan(paths, run);
    spinner.stop();
    // Saved before anything is sent, so that even after a kill the next push knows its own work from a conflict.
    for (const { file, hash } of steps) if (hash) (workspace.files.get(file) as Entry).sent = hash;
    await saveWorkspace(workspace);
    ctx.defer(() => saveWorkspace(workspace));

    ctx.print(steps.length ? `Pushing ${countFiles(steps.length)} to ${store.url}` : `Nothing to push to ${store.url}`);
    const total = steps.reduce((sum, { size }) => sum + size, 0);
    const progress = ctx.progress({ total, unit: "bytes", label: "Pushing" });
    for (const status of ["C", "U", "D"] as const) {
      for (const batch of batchesOf(steps.filter((step) => step.status === status))) {
        yield* await send(status, batch, run);
        for (const { size } of batch) progress.advance(size);
      }
    }
    await store.updateIndex(run.listing);
    progress.stop();
    run.tally.finish("pushed", ADVICE);
  },
  text: changeText,
});

function choose(workspace: Workspace, typed: readonly string[], cwd: string): string[] {
  const indexed = [...workspace.files.keys()];
  const chosen = typed.flatMap((word) => {
    const wanted = indexPath(workspace, cwd, word);
    if (workspace.files.has(wanted)) return wanted;
    const below = indexed.filter((path) => wanted === "." || path.startsWith(`${wanted}/`));
    if (!below.length) throw new CommandError(`${word} is not indexed. Use "app add" first`, { code: "not-indexed" });
    return below;
  });
  return typed.length ? [...new Set(chosen)] : indexed;
}

async function plan(paths: readonly string[], run: Run): Promise<Step[]> {
  const { store, workspace, tally } = run;
  const index = await store.readIndex();
  const listed = [...(index?.files.keys() ?? [])];
  const revisions = await store.revisions([...listed, ...workspace.files.keys()]);
  // An interrupted push may have removed a file and left it listed.
  for (const path of listed) if (!revisions.has(path)) run.listing.set(path, undefined);
  // Without an index the collection is new or was reset, so what it lacks is not a deletion to respect.
  if (!index) {
    for (const [path, entry] of workspace.files) if (!revisions.has(path)) entry._rev = entry.hash = undefined;
  }
  const steps: Step[] = [];
  for (const path of paths) {
    const step = await stepFor(path, revisions.get(path), run).catch((error) => tally.fail(path, error));
    if (step) steps.push(step);
  }
  return steps;
}

/** Compares three hashes: ours, theirs, and that of the last version in common. Undefined stands for no file. */
async function stepFor(file: string, seen: string | undefined, run: Run): Promise<Step | undefined> {
  const entry = run.workspace.files.get(file) as Entry;
  const bytes = entry.removed ? undefined : await readInside(run.workspace.root, file);
  if (!bytes && !entry.removed) throw new Error('it is missing. "app reindex" drops it, and "app fetch" restores it');
  const ours = bytes && hashOf(bytes);
  const size = bytes?.length ?? 0;

  let rev = seen;
  let theirs = rev && entry.hash;
  if (rev && rev !== entry._rev) {
    const found = fromDocument(await run.store.collection.document(keyOf(file)));
    rev = found.rev;
    theirs = hashOf(found.bytes);
    if (theirs === entry.hash || theirs === entry.sent) Object.assign(entry, { _rev: rev, hash: theirs });
  }
  if (ours === theirs) return void settle({ file, rev, hash: ours, size }, run);
  if (theirs !== entry.hash && !run.force) {
    const news = `it was ${rev ? "changed" : "removed"} on the server`;
    if (ours === entry.hash) run.log.warn(`${file}: ${news}. "app fetch" catches up`);
    else run.tally.conflict(file, news);
    return undefined;
  }
  return { status: !ours ? "D" : rev ? "U" : "C", file, rev, hash: ours, size };
}

async function send(status: Change["status"], batch: readonly Step[], run: Run): Promise<Change[]> {
  const { store, workspace, tally } = run;
  const ready: { step: Step; document: { _key: string; _rev?: string } }[] = [];
  for (const step of batch) {
    try {
      const bytes = step.hash && (await readInside(workspace.root, step.file));
      if ((bytes && hashOf(bytes)) !== step.hash) throw new Error("it changed during the push");
      const body = bytes ? toDocument(step.file, bytes) : { _key: keyOf(step.file) };
      ready.push({ step, document: { ...body, _rev: step.rev } });
    } catch (error) {
      tally.fail(step.file, error);
    }
  }
  if (!ready.length) return [];

  const documents = ready.map(({ document }) => document);
  const outcomes: Outcome[] = await (status === "C"
    ? store.collection.saveAll(documents)
    : store.collection[status === "U" ? "replaceAll" : "removeAll"](documents, { ignoreRevs: false }));
  return ready.flatMap(({ step }, index) => {
    const { _rev, errorNum = 0, errorMessage = "the server did not say what became of it" } = outcomes[index] ?? {};
    // The item for a failed precondition may carry the revision that is in the way.
    if (_rev && !errorNum) {
      settle({ ...step, rev: _rev }, run);
      return { status, file: step.file };
    }
    if ([CONFLICT, DUPLICATE_KEY, NO_DOCUMENT].includes(errorNum)) {
      tally.conflict(step.file, "it has just been changed on the server");
    } else tally.fail(step.file, errorMessage);
    return [];
  });
}

/** Records that both sides agree on a file. */
function settle({ file, rev, hash, size }: Omit<Step, "status">, { workspace, listing }: Run): void {
  if (rev && hash) workspace.files.set(file, { _rev: rev, hash });
  else workspace.files.delete(file);
  listing.set(file, rev && hash ? { _rev: rev, size } : undefined);
}
