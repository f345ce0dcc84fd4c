import type { Readable, Transform } from "node:stream";
import type { Bag } from "../../project/tasks/dot-path.js";
import { dest, src, symlink } from "../../project/tasks/engine.js";
import type { Destination, SourceOptions } from "../../project/tasks/file-types.js";
import { createBase } from "../base/create.js";
import type { BaseConstructor, Key } from "../base/types.js";
import { joinKey } from "../base/values.js";
import { baseGenerators } from "../base-generators/plugin.js";
import type { App as GeneratorApp } from "../base-generators/types.js";
import { conflicts, guardingMarked } from "./conflicts.js";

/** What `new App()` makes: a Base instance with tasks, generators and file streams. */
export interface App extends GeneratorApp {
  src(globs: Key, options?: Record<string, unknown>): Readable;
  dest(folder: Destination, options?: Record<string, unknown>): Transform;
  /** Put before `dest`, it keeps a file that has other contents from being overwritten without consent. */
  conflicts(folder?: Destination, options?: Record<string, unknown>): Transform;
  symlink(folder: Destination, options?: Record<string, unknown>): Transform;
  copy(globs: Key, folder: Destination, options?: Record<string, unknown>): Transform;
}

const fileMethods: ThisType<App> & Partial<App> = {
  src(globs, given) {
    const {
      cwd,
      base,
      dot,
      buffer,
      read,
      allowEmpty = true,
      nodir,
      ignore = [],
    } = { ...this.options, ...given } as SourceOptions & Bag;
    const left = [ignore].flat().map((glob) => `!${glob}`);
    return src([globs, left].flat(), { cwd, base, dot, buffer, read, allowEmpty, folders: !nodir });
  },
  dest(folder, given) {
    const { cwd, mode, overwrite } = { ...this.options, ...given } as {
      cwd?: string;
      mode?: number;
      overwrite?: boolean;
    };
    return guardingMarked(folder, (place) => dest(place, { cwd, mode, skipExisting: overwrite === false }));
  },
  conflicts(_folder, given) {
    return conflicts({ ...this.options, ...given });
  },
  symlink(folder, given) {
    const { cwd, relative } = { ...this.options, ...given } as { cwd?: string; relative?: boolean };
    return symlink(folder, { cwd, relative });
  },
  copy(globs, folder, options) {
    return this.src(globs, options).pipe(this.dest(folder, options));
  },
};

/** A Base whose instances have tasks, generators, options, data and files. */
export function createApp(): BaseConstructor<App> {
  const Base = createBase() as BaseConstructor<App>;
  const { get } = Base.prototype;
  Object.assign(Base.prototype, fileMethods, {
    // The manual of base-app reads data with `get`.
    get(this: App, ...key: Key[]): unknown {
      const value = get.apply(this, key);
      return value === undefined ? this.data?.get(joinKey(key)) : value;
    },
  });
  return Base.use(baseGenerators);
}
