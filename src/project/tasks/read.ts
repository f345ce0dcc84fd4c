import { accessSync, constants, createReadStream, promises, readFileSync, type Stats, statSync } from "node:fs";
import { resolve } from "node:path";
import { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import Vinyl from "vinyl";
import { SMALL_FILE } from "../../support/store/replace.js";
import { chain } from "./chain.js";
import type { SourceOptions, VinylFile } from "./file-types.js";
import { findFiles } from "./find.js";
import type { Scope } from "./scope.js";

/** The longest that small files hold up the event loop, and with it a daemon's other sessions. */
const SLICE_MS = 10;

/** Reads the files that match, one at a time. With `streamLarge`, only small ones are held in memory. */
export async function* readFiles(
  globs: string | readonly string[],
  options: SourceOptions & { readonly streamLarge?: boolean },
  scope: Scope,
): AsyncGenerator<VinylFile> {
  const cwd = resolve(scope.cwd, options.cwd ?? "");
  let sliceStart = performance.now();
  for (const match of findFiles(globs, cwd, options)) {
    if (performance.now() - sliceStart > SLICE_MS) {
      await setImmediate();
      sliceStart = performance.now();
    }
    scope.signal?.throwIfAborted();
    const { path } = match;
    const stat = statSync(path);
    const base = options.base === undefined ? match.base : resolve(cwd, options.base);
    const contents = options.read === false || !stat.isFile() ? null : await contentsOf(path, stat, options);
    yield new Vinyl({ cwd, base, path, stat, contents }) as unknown as VinylFile;
  }
}

function contentsOf(
  path: string,
  { size }: Stats,
  options: Parameters<typeof readFiles>[1],
): Buffer | Readable | Promise<Buffer> {
  if (options.buffer === false || (options.streamLarge && size > SMALL_FILE)) {
    accessSync(path, constants.R_OK);
    return streamOf(path);
  }
  return size > SMALL_FILE ? promises.readFile(path) : readFileSync(path);
}

/** Opens the file only when it is read, so that files that wait in a pipe hold no descriptor. */
export function streamOf(path: string): Readable {
  const chunks = async function* (): AsyncGenerator<Buffer> {
    yield* createReadStream(path, { highWaterMark: SMALL_FILE });
  };
  return chain(Readable.from(chunks(), { objectMode: false }));
}
