import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

/** A value, or a promise of it where a module has a top-level `await`. Without one, cliche stays synchronous. */
export type Eventual<T> = T | Promise<T>;

export interface Loaded {
  /** The module's default export. */
  readonly value: unknown;
  /** The properties of that, and the named exports. */
  readonly members: Readonly<Record<string, unknown>>;
}

export const ENDINGS: readonly string[] = [".js", ".cjs", ".mjs"];

/** Loads the module at a path that has no ending, if there is one. */
export function load(path: string): Eventual<Loaded | undefined> {
  const file = ENDINGS.map((ending) => path + ending).find(existsSync) ?? resolved(path);
  if (!file) return undefined;
  try {
    return loadedFrom(createRequire(file)(file));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_REQUIRE_ASYNC_MODULE") throw error;
    return import(pathToFileURL(file).href).then(loadedFrom);
  }
}

export function after<T, R>(value: Eventual<T>, next: (value: T) => Eventual<R>): Eventual<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** What else `require` takes: a folder's index, and the endings that a hook has added. */
function resolved(path: string): string | undefined {
  try {
    return createRequire(path).resolve(path);
  } catch {
    return undefined;
  }
}

function loadedFrom(module: { default?: object } | undefined): Loaded {
  const value = module?.default ?? module;
  return { value, members: { ...value, ...module } };
}
