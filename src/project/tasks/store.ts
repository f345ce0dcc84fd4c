import { isRecord } from "../../support/data/record.js";
import { type Bag, deletePath, getPath, mergeDeep, setPath, splitPath, unite } from "./dot-path.js";
import type { Data, DataLoader, LoadDataOptions, Store } from "./types.js";

export class ValueStore implements Store {
  private readonly values: Bag = {};

  get(path: string): unknown {
    return getPath(this.values, keysOf(path));
  }

  has(path: string): boolean {
    return this.get(path) !== undefined;
  }

  set(path: string, value: unknown): this {
    setPath(this.values, keysOf(path), value);
    return this;
  }

  delete(path: string): boolean {
    return deletePath(this.values, keysOf(path));
  }

  merge(first: string | object, second?: object): this {
    const values = typeof first === "string" ? second : first;
    if (typeof values !== "object" || !values || Array.isArray(values)) throw new TypeError("merge takes an object");
    if (typeof first === "string" && !isRecord(this.get(first))) this.set(first, {});
    mergeDeep(typeof first === "string" ? (this.get(first) as Bag) : this.values, values);
    return this;
  }

  union(path: string, items: unknown): this {
    return this.set(path, unite(this.get(path), items));
  }

  toJSON(): Bag {
    return this.values;
  }
}

/** Where a data store looks for files, and for the loaders that it lacks. */
export interface DataHome {
  cwd(): string;
  above(): DataStore | undefined;
}

export class DataStore extends ValueStore implements Data {
  private readonly loaders = new Map<string, DataLoader>();

  constructor(private readonly home: DataHome) {
    super();
  }

  loader(extension: string, loader: DataLoader): this {
    if (typeof loader !== "function") throw new TypeError(`the loader for "${extension}" is not a function`);
    this.loaders.set(extension.replace(/^\.?/, ".").toLowerCase(), loader);
    return this;
  }

  async load(globs: string | readonly string[], options: LoadDataOptions = {}): Promise<void> {
    const cwd = this.home.cwd();
    const { readData } = await import("./data-files.js");
    this.merge(await readData(globs, cwd, options, (extension) => this.loaderFor(extension)));
  }

  private loaderFor(extension: string): DataLoader | undefined {
    return this.loaders.get(extension) ?? this.home.above()?.loaderFor(extension);
  }
}

function keysOf(path: string): string[] {
  if (typeof path !== "string" || !path) throw new TypeError('a path is a string such as "site.title"');
  return splitPath(path);
}
