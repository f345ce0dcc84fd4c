import { isDeepStrictEqual } from "node:util";
import type { Database } from "arangojs";
import type { DocumentCollection } from "arangojs/collections";
import { CommandError, type Context } from "bosun";
import { z } from "zod";
import { allowing, CONFLICT, connect, DUPLICATE_KEY, DUPLICATE_NAME, NO_DOCUMENT, query } from "../database.js";
import { parseRemote } from "../remote.js";
import { keyOf } from "./documents.js";

const INDEX_KEY = "arangodep-index";
const VERSION = 1;
const INDEX_ATTEMPTS = 5;
const BATCH = { files: 50, bytes: 4 * 1024 * 1024 };

const Listed = z.object({ _id: z.string(), _rev: z.string(), size: z.number() });
const Index = z.object({ _rev: z.string(), version: z.literal(VERSION), files: z.record(z.string(), Listed) });

/** One item of the answer to a batch. The request succeeds even when its items fail. */
export interface Outcome {
  readonly _rev?: string;
  readonly errorNum?: number;
  readonly errorMessage?: string;
}

/** An application's collection: a document for each file, and one that lists them. */
export class Store {
  readonly name: string;
  readonly collection: DocumentCollection;
  private readonly client: Database;

  constructor(
    readonly url: string,
    private readonly ctx: Context,
  ) {
    this.name = parseRemote(url).collection as string;
    this.client = connect(url, ctx);
    this.collection = this.client.collection(this.name);
  }

  async create(): Promise<void> {
    await this.collection.create().catch(allowing(DUPLICATE_NAME));
  }

  /** The present revision of each of these files that the server has, by path. */
  async revisions(paths: readonly string[]): Promise<Map<string, string>> {
    const pathOf = new Map(paths.map((path) => [keyOf(path), path]));
    const cursor = await query<{ _key: string; _rev: string }>(
      this.client,
      'FOR doc IN @@collection FILTER doc._key IN @keys RETURN KEEP(doc, "_key", "_rev")',
      { "@collection": this.name, keys: [...pathOf.keys()] },
      this.ctx,
    );
    return new Map((await cursor.all()).map(({ _key, _rev }) => [pathOf.get(_key) as string, _rev]));
  }

  async readIndex(): Promise<{ rev: string; files: Map<string, z.infer<typeof Listed>> } | undefined> {
    const document = await this.collection.document(INDEX_KEY).catch(allowing(NO_DOCUMENT));
    if (!document) return undefined;
    const { data } = Index.safeParse(document);
    if (!data) {
      throw new CommandError(`${this.url}: "${INDEX_KEY}" is not an index of version ${VERSION}`, {
        code: "bad-index",
      });
    }
    return { rev: data._rev, files: new Map(Object.entries(data.files)) };
  }

  /** Lists these files, and unlists those that map to undefined. What others list meanwhile is kept. */
  async updateIndex(changes: ReadonlyMap<string, { _rev: string; size: number } | undefined>): Promise<void> {
    for (let attempt = 0; attempt < INDEX_ATTEMPTS; attempt++) {
      const old = await this.readIndex();
      const files = new Map(old?.files);
      for (const [path, listed] of changes) {
        if (listed) files.set(path, { _id: `${this.name}/${keyOf(path)}`, ...listed });
        else files.delete(path);
      }
      if (isDeepStrictEqual(files, old?.files ?? new Map())) return;
      // Replaced whole, since a patch would merge the removed files back in.
      const index = { _key: INDEX_KEY, version: VERSION, index: this.name, files: Object.fromEntries(files) };
      const write = old ? this.collection.replace(INDEX_KEY, index, { ifMatch: old.rev }) : this.collection.save(index);
      if (await write.catch(allowing(CONFLICT, DUPLICATE_KEY, NO_DOCUMENT))) return;
    }
    throw new CommandError(`others keep changing the index of ${this.url}. Try again`, { code: "conflict" });
  }

  /** Removes the index, unless it has changed since `rev`. */
  async removeIndex(rev: string): Promise<boolean> {
    return Boolean(await this.collection.remove(INDEX_KEY, { ifMatch: rev }).catch(allowing(CONFLICT, NO_DOCUMENT)));
  }
}

/** Splits files into requests of a bounded size. A larger file goes alone. */
export function* batchesOf<T extends { readonly size: number }>(files: readonly T[]): Generator<T[]> {
  let batch: T[] = [];
  let bytes = 0;
  for (const file of files) {
    if (batch.length === BATCH.files || (batch.length && bytes + file.size > BATCH.bytes)) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(file);
    bytes += file.size;
  }
  if (batch.length) yield batch;
}
