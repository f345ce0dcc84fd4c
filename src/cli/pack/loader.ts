import type { Packed } from "../../support/bundle/packed.js";

/** A module by its number in the file, or by its name if it is not packed. */
type Ref = number | string;
type Getters = Record<string, () => unknown>;
type Exports = Record<string | symbol, unknown>;

/** A module or a file of the web page, as it is stored. */
export interface Part {
  /** From the folder of the entry. */
  readonly path: string;
  readonly isEsm?: boolean;
  /** Its text, or else that in Brotli and base64. */
  readonly text?: string;
  readonly zipped?: string;
  /** V8's compiled code in base64, which only the Node that made it can use. */
  readonly cache?: { readonly node: string; readonly data: string };
}

/** The last part. A run that looks for nothing by its path or name never reads it. */
export interface Directory {
  /** By the number of the module. */
  readonly paths: readonly string[];
  readonly folders: readonly string[];
  /** The parts that bosun asks for by name. */
  readonly names: Readonly<Record<string, number>>;
}

interface Loaded {
  readonly module: { exports: Exports };
  readonly isEsm: boolean;
  /** Of a module that awaits at its top level, or imports one that does. */
  done?: Promise<void>;
  failure?: { readonly error: unknown };
}

/**
 * All that Node compiles of a packed program at its start. It is written out as its source text, so it can use nothing
 * else of this file, and it runs as either kind of module. The parts are JSON in a comment of `store`, which V8 only
 * skips, and `ends` says where each ends. The first is the entry.
 */
export function start(store: () => void, ends: readonly number[], file: string, main?: string): unknown {
  const builtin = process.getBuiltinModule;
  const { dirname, resolve, sep } = builtin("node:path");
  const stored = store.toString();
  const first = stored.indexOf("//") + 2;
  if (stored.length < (ends.at(-1) as number)) throw new Error(`${file} must be run with Node, as it was packed`);
  const loaded = new Map<number, Loaded>();
  let places: { modules: Map<string, number>; folders: string[]; names: Directory["names"] } | undefined;

  function partAt<T = Part>(id: number): T {
    return JSON.parse(stored.slice(first + (ends[id - 1] ?? 0), first + (ends[id] as number)));
  }

  function textOf({ text, zipped = "" }: Part): string {
    return text ?? builtin("node:zlib").brotliDecompressSync(Buffer.from(zipped, "base64")).toString();
  }

  /** Runs a module, unless that has begun. */
  function begin(id: number): Loaded {
    const known = loaded.get(id);
    if (known?.failure) throw known.failure.error;
    if (known) return known;
    const part = partAt(id);
    const filename = id ? resolve(dirname(file), part.path) : file;
    const fits = part.cache?.node === `${process.version} ${process.platform} ${process.arch}`;
    const cachedData = fits ? Buffer.from(part.cache?.data as string, "base64") : undefined;
    const run = new (builtin("node:vm").Script)(textOf(part), { filename, cachedData }).runInThisContext();

    // A module with no parent takes itself for the entry.
    const module = { exports: {}, filename, parent: id ? {} : null, paths: [] };
    const own: Loaded = { module, isEsm: part.isEsm === true };
    loaded.set(id, own);
    const imports = {
      exportsOf,
      namespaceOf,
      wait,
      later: (ref: Ref) => importLater(ref, filename),
      first: (value: unknown) => value,
      export: (getters: Getters) => withGetters(module.exports, getters),
    };
    const require = requireFor(filename);
    const given = [module.exports, require, Object.assign(module, { require }), filename, dirname(filename)];
    try {
      own.done = run.call(module.exports, ...given, metaFor(filename, id), imports);
    } catch (error) {
      // As in Node, only CommonJS is tried again.
      if (own.isEsm) own.failure = { error };
      else loaded.delete(id);
      throw error;
    }
    return own;
  }

  function withGetters(exports: object, getters: Getters): object {
    for (const name in getters) Object.defineProperty(exports, name, { enumerable: true, get: getters[name] });
    return Object.defineProperty(exports, "__esModule", { value: true });
  }

  function exportsOf(ref: Ref): Exports {
    if (typeof ref === "number") return begin(ref).module.exports;
    return (builtin(ref) as Exports | undefined) ?? builtin("node:module").createRequire(file)(ref);
  }

  /** What `import` gives. The default export of CommonJS is all of it. */
  function namespaceOf(ref: Ref): Exports {
    const exports = exportsOf(ref);
    const isEsm = typeof ref === "number" ? begin(ref).isEsm : exports?.[Symbol.toStringTag] === "Module";
    if (isEsm) return exports;
    const namespace: Exports = { default: exports };
    for (const key of Object(exports) === exports ? Object.getOwnPropertyNames(exports) : []) {
      if (key !== "default") Object.defineProperty(namespace, key, { enumerable: true, get: () => exports[key] });
    }
    return namespace;
  }

  /** In a circle of imports, a module that has begun is waiting for this one. */
  async function wait(id: number, isInCircle: boolean): Promise<void> {
    if (!(isInCircle && loaded.has(id))) await begin(id).done;
  }

  async function importLater(ref: Ref, from: string): Promise<Exports> {
    const name = String(ref);
    const path = name.startsWith("file:") ? builtin("node:url").fileURLToPath(name) : resolve(dirname(from), name);
    const id = typeof ref === "number" ? ref : /^(file:|\.|\/)/.test(name) ? find(path) : undefined;
    if (id !== undefined) return wait(id, false).then(() => namespaceOf(id));
    // Only code that Node compiled as a module has import(). That of a single executable has none.
    const outside = new (builtin("node:module"))(from) as NodeJS.Module & { _compile(...args: string[]): void };
    outside._compile("module.exports = (name, options) => import(name, options)", name[0] === "." ? from : file);
    return outside.exports(name, name.endsWith(".json") ? { with: { type: "json" } } : undefined);
  }

  function requireFor(from: string): unknown {
    const outside = (): NodeJS.Require => builtin("node:module").createRequire(from);
    const require = (ref: Ref): unknown => {
      const id = typeof ref === "string" && /^(\.|\/|\w:)/.test(ref) ? find(resolve(dirname(from), ref)) : ref;
      if (id === undefined) return outside()(ref as string);
      const exports = exportsOf(id);
      return typeof id === "number" && begin(id).isEsm ? (exports["module.exports"] ?? exports) : exports;
    };
    return Object.assign(require, {
      main: loaded.get(0)?.module,
      cache: {},
      resolve(name: string, options?: { paths?: string[] }) {
        const path = resolve(dirname(from), name);
        return name[0] === "." && find(path) !== undefined ? path : outside().resolve(name, options);
      },
    });
  }

  function metaFor(filename: string, id: number): unknown {
    const urlOf = (path: string): string => builtin("node:url").pathToFileURL(path).href;
    return {
      filename,
      dirname: dirname(filename),
      main: id === 0,
      packed,
      get url() {
        return urlOf(filename);
      },
      resolve: (name: string) =>
        name[0] === "."
          ? new URL(name, urlOf(filename)).href
          : urlOf(builtin("node:module").createRequire(file).resolve(name)),
    };
  }

  function directory(): NonNullable<typeof places> {
    if (places) return places;
    const { paths, folders, names } = partAt<Directory>(ends.length - 1);
    const absolute = (path: string): string => resolve(dirname(file), path);
    const modules = new Map(paths.map((path, id) => [absolute(path), id])).set(file, 0);
    places = { modules, folders: folders.map(absolute), names };
    return places;
  }

  /** TypeScript names a module by the file that it would be compiled to, and CommonJS may leave out the extension. */
  function find(path: string): number | undefined {
    const { modules, names } = directory();
    if (Object.hasOwn(names, path)) return names[path];
    const sources = [path.replace(/js$/, "ts"), path.replace(/js$/, "tsx"), `${path}.js`, `${path}.ts`];
    return modules.get([path, ...sources].find((one) => modules.has(one)) as string);
  }

  const packed: Packed = {
    file,
    has: (path) => find(path) !== undefined || packed.list(path) !== undefined,
    list(path) {
      const inside = resolve(path) + sep;
      const { modules, folders } = directory();
      if (!folders.some((folder) => inside.startsWith(folder + sep))) return undefined;
      const below = [...modules].filter(([one, id]) => id && one.startsWith(inside));
      const names = new Set(below.map(([one]) => one.slice(inside.length).split(sep)[0] as string));
      return names.size || folders.includes(resolve(path)) ? [...names] : undefined;
    },
    read: (name) => (find(name) === undefined ? undefined : textOf(partAt(find(name) as number))),
    require: (name) => exportsOf(find(name) ?? name),
    expression: (name) => `(${start})(${stored},${JSON.stringify([ends, file, name]).slice(1, -1)})`,
  };

  const chosen = main ?? process.env.BOSUN_PACKED_MAIN;
  if (chosen === undefined) return exportsOf(0);
  if (main === undefined) delete process.env.BOSUN_PACKED_MAIN;
  return packed.require(chosen);
}
