import type { Plugin } from "../../core/tree/plugin.js";
import type { Schema, SettingsOf } from "./schema/schema.js";

/** The options of `settings()`: which settings there are, where they are stored, and how they take effect. */
export interface SettingsOptions<S extends Schema = Schema> {
  /** The settings by key. Each is a `t.*` type, an object that groups more of them, or `entries()`. */
  readonly schema: S;
  /** A file, or a `redis://` URL. The default is `settings.json` in the program's state folder. */
  readonly store?: string | undefined;
  /** Names the state folder, and the key in Redis. The default is the program's name. */
  readonly name?: string;
  /** Judges the values as a whole, before they are stored. Throwing refuses them. */
  readonly check?: (next: NoInfer<SettingsOf<S>>, signal: AbortSignal) => unknown;
  /** Puts values into effect, in each process. If it throws or hangs, it is called again with the previous ones. */
  readonly apply?: (next: NoInfer<SettingsOf<S>>, previous: NoInfer<SettingsOf<S>>, signal: AbortSignal) => unknown;
  /** How long `check` and `apply` may each take, in milliseconds. The default is 10 s. */
  readonly timeout?: number;
  /** The lowest roles that may read and change. By default every role reads, and `operator` changes. */
  readonly roles?: { readonly read?: string; readonly change?: string };
  /** False keeps the `settings` commands out of the program's MCP tools. */
  readonly mcp?: boolean;
  /** Ends the prompt with `$` and takes `set terminal …`, as automation for VyOS expects. */
  readonly vyos?: boolean;
  /** Hears of trouble, such as a stored value that is invalid. The default writes to stderr. */
  readonly onWarning?: (message: string) => void;
}

/** A plugin, and the values that it keeps. */
export interface LiveSettings<V> extends Plugin {
  /** Frozen, and replaced at each change. Until the store is open, these are the defaults. */
  readonly values: V;
  /** Calls the listener after each change. Returns a function that stops that. */
  subscribe(listener: (next: V, previous: V) => unknown): () => void;
  /** The same, only when the part that `select` picks has changed. */
  subscribe<T>(select: (values: V) => T, listener: (next: T, previous: T) => unknown): () => void;
  /** Reads the store and follows it from then on. Any run of the program does so too, as does `serve`. */
  open(): Promise<void>;
  /** Stops following the store. The values stay as they are. */
  close(): Promise<void>;
}
