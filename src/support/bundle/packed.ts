const { existsSync } = process.getBuiltinModule("node:fs");

/** What `bosun pack` gives each module of a packed program. A path is where the file would be beside the program. */
export interface Packed {
  /** The program's one file. */
  readonly file: string;
  /** Whether it holds a module or a folder of commands. */
  has(path: string): boolean;
  /** The names in a folder of commands, if it holds that. */
  list(path: string): string[] | undefined;
  /** The text of a file of the web page. */
  read(name: string): string | undefined;
  /** A package that bosun itself loads by name. */
  require(name: string): unknown;
  /** For a thread: an expression that runs the module with this path or name, and gives its exports. */
  expression(name: string): string;
}

/** Names the module that a packed program is to run in place of its entry. */
export const PACKED_MAIN = "BOSUN_PACKED_MAIN";

/** Undefined unless this copy of bosun is inside a packed program. */
export function packed(): Packed | undefined {
  return (import.meta as { packed?: Packed }).packed;
}

/** Whether a bundler other than `bosun pack` has taken this code away from bosun's other files. */
export function isBundled(): boolean {
  // In a CommonJS bundle there is no URL.
  return !packed() && !(import.meta.url?.startsWith("file:") && existsSync(ownFile("jest.cjs")));
}

/** A file of dist/. Bundlers would take a URL that they can read for an import. */
export function ownFile(name: string): URL {
  const base = import.meta.url;
  return new URL(name, base);
}

/** What to do about a folder of commands or a worker module that bundling has left behind. Otherwise undefined. */
export function whyLeftOut(path: string): string | undefined {
  if (packed()?.has(path) || existsSync(path)) return undefined;
  if (packed()) return `${path} is not in this packed program. Pack it again, and name its source with --include`;
  return isBundled() ? `${path} is not in this bundle. To include it, bundle with: bosun pack <entry>` : undefined;
}
