import { existsSync } from "node:fs";
import { extname, parse, resolve } from "node:path";
import { readText } from "../../project/launch/engine.js";
import { placed } from "../../project/tasks/data-files.js";
import { type Bag, mergeDeep, unite } from "../../project/tasks/dot-path.js";
import { currentScope } from "../../project/tasks/engine.js";
import { findFiles } from "../../project/tasks/find.js";
import type { LoadDataOptions } from "../../project/tasks/types.js";
import { messageOf } from "../../support/data/message.js";
import { isRecord } from "../../support/data/record.js";
import { assign, lookUp } from "../base/values.js";
import type { App, DataMethod } from "./types.js";

interface Loader {
  readonly name: string | RegExp;
  readonly fn: (this: App, value: unknown, file: string) => unknown;
}

const GLOB = /[*?{[]/;
const JSON_LOADER: Loader = { name: ".json", fn: (text) => JSON.parse(text as string) };

/** Adds `data` and `dataLoader`, over `app.cache.data`. */
export function addData(app: App): void {
  app.cache.data ??= {};
  const loaders: Loader[] = [];
  const values = (): Bag => app.cache.data as Bag;

  const data = ((key: unknown, value?: unknown, union?: boolean): unknown => {
    if (key === undefined) return app;
    app.emit(
      "data",
      [key, value, union].filter((one) => one !== undefined),
    );
    const isList = Array.isArray(key);
    if (isList && key.some((one) => typeof one !== "string")) for (const one of key) data(one);
    else if (!isList && typeof key === "object") for (const one of [key, value]) data.merge(one ?? {});
    else if (isList || namesFiles(app, loaders, key as string, value)) load(app, loaders, key as string, value as Bag);
    else if (value === undefined) return data.get(key as string);
    else if (isRecord(value)) data.merge(key as string, value);
    else data[union ? "union" : "set"](key as string, value);
    return app;
  }) as DataMethod;

  const combine = (blend: (target: Bag, source: Bag) => Bag) => (key: unknown, value?: unknown) => {
    if (typeof key !== "string") for (const one of [key, value ?? {}].flat()) blend(values(), one as Bag);
    else {
      const current = lookUp(values(), key);
      assign(values(), key, blend(isRecord(current) ? current : {}, value as Bag));
    }
    return data;
  };
  data.merge = combine((target, source) => mergeDeep(target, source));
  data.extend = combine((target, source) => {
    for (const [key, value] of Object.entries(source)) if (key !== "__proto__") target[key] = value;
    return target;
  });
  data.get = (key) => lookUp(values(), key);
  data.union = (key, items) => data.set(key, unite(data.get(key), items));
  data.set = (key, value) => {
    if (typeof key !== "string") return data.merge(key);
    assign(values(), key, value);
    return data;
  };

  const dataLoader = (name: Loader["name"], fn: Loader["fn"]): App => {
    loaders.push({ name, fn });
    return app;
  };
  app.define({ data, dataLoader, dataLoaders: loaders });
}

/** `data("a.json")` may mean a file or the key `json` of `a`. It is a file if it has a slash, or one can be loaded. */
function namesFiles(app: App, loaders: readonly Loader[], key: string, options: unknown): boolean {
  if (options !== undefined && !isRecord(options)) return false;
  if (GLOB.test(key) || (options === undefined && /[\\/]/.test(key))) return true;
  return loadersFor(key, loaders).length > 0 && existsSync(resolve(folderFor({ ...app.options, ...options }), key));
}

function load(app: App, loaders: readonly Loader[], globs: string | readonly string[], given: Bag | undefined): void {
  const options: LoadDataOptions = { ...app.options, ...given };
  for (const { path } of findFiles(globs, folderFor(options), { dot: options.dot })) {
    const chain = loadersFor(path, loaders);
    if (!chain.length && [globs].flat().some((glob) => GLOB.test(glob))) continue;
    if (!chain.length) throw new Error(`Failed to read: ${path}: there is no data loader for it`);
    let value: unknown = readText(path);
    try {
      for (const { fn } of chain) value = fn.call(app, value, path);
    } catch (cause) {
      throw new Error(`Failed to read: ${path}: ${messageOf(cause)}`, { cause });
    }
    // A file called "data" is never put under its own name.
    const namespace = options.namespace === true ? parse(path).name !== "data" : options.namespace;
    if (value !== undefined) app.data.merge(placed(value, path, namespace));
  }
}

function loadersFor(file: string, loaders: readonly Loader[]): Loader[] {
  const extension = extname(file).toLowerCase();
  const matches = ({ name }: Loader): boolean =>
    typeof name === "string" ? name.replace(/^\.?/, ".").toLowerCase() === extension : extension.search(name) >= 0;
  return (loaders.some(matches) ? loaders : [JSON_LOADER]).filter(matches);
}

function folderFor({ cwd = "" }: LoadDataOptions): string {
  return resolve(currentScope().cwd, cwd);
}
