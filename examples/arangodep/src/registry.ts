import type { Database } from "arangojs";
import type { DocumentCollection } from "arangojs/collections";
import type { Document } from "arangojs/documents";
import { CommandError, type Context } from "bosun";
import { allowing, CONFLICT, connect, DUPLICATE_NAME, errorIs, NO_COLLECTION, NO_DOCUMENT, query } from "./database.js";

/** The type of a document's id in one collection. The key alone will do. */
export function idIn(collection: string) {
  const parse = (word: string): string => {
    const key = word.startsWith(`${collection}/`) ? word.slice(collection.length + 1) : word;
    if (!/^\w[\w:.@-]{0,253}$/.test(key)) throw new Error(`such as ${collection}/1234`);
    return key;
  };
  return { name: "document id", parse };
}

/** A system collection of modules or routes. Current servers start without it, which counts as empty. */
export class Registry<T extends object> {
  private readonly client: Database;
  private readonly collection: DocumentCollection;

  constructor(
    private readonly name: string,
    remote: string,
    private readonly ctx: Context,
  ) {
    this.client = connect(remote, ctx);
    this.collection = this.client.collection(name);
  }

  /** Every document, page by page, or those that have this `path`. */
  async *list(path?: string): AsyncGenerator<Document<T>> {
    const filter = path === undefined ? "" : "FILTER doc.path == @path ";
    const aql = `FOR doc IN @@collection ${filter}RETURN doc`;
    const started = query<Document<T>>(this.client, aql, { "@collection": this.name, path }, this.ctx);
    const cursor = await started.catch(allowing(NO_COLLECTION));
    if (cursor) yield* cursor;
  }

  async get(key: string): Promise<Document<T>> {
    const found = await this.collection.document(key).catch(allowing(NO_DOCUMENT, NO_COLLECTION));
    if (!found) throw new CommandError(`there is no ${this.name}/${key}`, { code: "not-found" });
    return found;
  }

  /** Adds a document, or replaces `old` unless that has changed since it was read. Resolves to the id. */
  async put(document: T, old?: Document<T>): Promise<string> {
    if (old) return this.guarded(old, this.collection.replace(old._key, document, { ifMatch: old._rev }));
    if (!(await this.collection.exists())) {
      await this.collection.create({ isSystem: true }).catch(allowing(DUPLICATE_NAME));
      this.ctx.log(`Created the collection ${this.name}`);
    }
    return (await this.collection.save(document))._id;
  }

  remove(old: Document<T>): Promise<string> {
    return this.guarded(old, this.collection.remove(old._key, { ifMatch: old._rev }));
  }

  private async guarded({ _id }: Document<T>, write: Promise<unknown>): Promise<string> {
    try {
      await write;
      return _id;
    } catch (cause) {
      if (!errorIs(cause, CONFLICT, NO_DOCUMENT)) throw cause;
      throw new CommandError(`${_id} has just been changed by someone else, and is left as it is`, {
        code: "conflict",
        cause,
      });
    }
  }
}
