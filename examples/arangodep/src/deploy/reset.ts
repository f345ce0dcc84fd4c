import { CommandError, type Context, command, t } from "bosun";
import { allowing, NO_COLLECTION, NO_DOCUMENT } from "../database.js";
import { keyOf } from "./documents.js";
import { batchesOf, type Outcome, Store } from "./store.js";
import { countFiles, Tally } from "./tally.js";
import { openWorkspace, saveWorkspace, type Workspace } from "./workspace.js";

export const reset = command({
  summary: "Reset application",
  description: "Removes the pushed files from the server, and clears both indexes. Your own files stay.",
  options: {
    collection: t.flag({ help: "Remove the whole collection, with documents that are not indexed" }),
    yes: t.flag({ short: "y", help: "Do not ask first" }),
  },
  async run({ collection, yes }, ctx) {
    const workspace = await openWorkspace(ctx.cwd);
    const store = new Store(workspace.remote, ctx);
    const confirm = async (question: string): Promise<void> => {
      if (yes || (await ctx.ask.confirm(question, { default: false, option: "yes" }))) return;
      throw new CommandError("nothing was changed", { code: "declined" });
    };

    let removed: number | undefined;
    if (collection) {
      await confirm(`Remove the collection ${store.url} and every document in it?`);
      await store.collection.drop().catch(allowing(NO_COLLECTION));
    } else removed = await removeFiles(workspace, store, confirm, ctx);
    workspace.files.clear();
    workspace.paths.clear();
    await saveWorkspace(workspace);
    return { remote: store.url, collection, removed };
  },
  text: ({ remote, removed }) =>
    removed === undefined ? `Removed the collection ${remote}` : `Removed ${countFiles(removed)} from ${remote}`,
});

async function removeFiles(
  workspace: Workspace,
  store: Store,
  confirm: (question: string) => Promise<void>,
  ctx: Context,
): Promise<number> {
  const exists = await store.collection.exists();
  const index = exists ? await store.readIndex() : undefined;
  // An interrupted push leaves files that only the local index knows.
  const known = [...(index?.files.keys() ?? []), ...workspace.files.keys()];
  const files = [...(exists ? await store.revisions(known) : [])].map(([path, _rev]) => ({ path, _rev, size: 0 }));
  await confirm(`Remove ${countFiles(files.length)} from ${store.url} and clear the index?`);

  const tally = new Tally(ctx);
  const progress = ctx.progress({ total: files.length, label: "Removing" });
  for (const batch of batchesOf(files)) {
    const selectors = batch.map(({ path, _rev }) => ({ _key: keyOf(path), _rev }));
    const outcomes: Outcome[] = await store.collection.removeAll(selectors, { ignoreRevs: false });
    batch.forEach(({ path }, at) => {
      const { errorNum, errorMessage } = outcomes[at] ?? {};
      if (errorNum && errorNum !== NO_DOCUMENT) tally.fail(path, errorMessage);
    });
    progress.advance(batch.length);
  }
  // Both indexes stay until every file is gone, so that a second reset finds the rest.
  tally.finish('removed. Run "app reset" again');
  if (index && !(await store.removeIndex(index.rev))) {
    throw new CommandError(`someone pushed to ${store.url} meanwhile. Run "app reset" again`, { code: "conflict" });
  }
  return files.length;
}
