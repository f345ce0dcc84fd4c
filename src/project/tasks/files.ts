import type { Readable, Transform } from "node:stream";
import { importPackage } from "../../support/bundle/import-package.js";
import { chain, connect } from "./chain.js";
import type * as Api from "./file-types.js";
import { currentScope } from "./scope.js";

const { resolve } = process.getBuiltinModule("node:path");

type Globs = string | readonly string[];

const loadRead = (): Promise<typeof import("./read.js")> => importPackage(() => import("./read.js"));
const loadPlace = (): Promise<typeof import("./place.js")> => importPackage(() => import("./place.js"));

/** A stream of the Vinyl files that match. A glob that starts with `!` leaves files out. */
export function src(globs: Globs, options: Api.SourceOptions = {}): Readable {
  const scope = currentScope();
  const files = async function* (): AsyncGenerator<Api.VinylFile> {
    yield* (await loadRead()).readFiles(globs, options, scope);
  };
  return chain(process.getBuiltinModule("node:stream").Readable.from(files(), { highWaterMark: 1 }));
}

/** A stage that writes each file under a folder, and passes it on. */
export function dest(folder: Api.Destination, options: Api.DestOptions = {}): Transform {
  const scope = currentScope();
  return stage(folder, (place, file) => place.writeUnder(folder, file, options, scope));
}

/** A stage that makes a link to each file under a folder, and passes the file on. */
export function symlink(folder: Api.Destination, options: Api.SymlinkOptions = {}): Transform {
  const scope = currentScope();
  return stage(folder, (place, file) => place.linkUnder(folder, file, options, scope));
}

/** Copies what matches, empty folders included, and resolves to the number of files. Their size does not matter. */
export async function copy(globs: Globs, folder: Api.Destination, options: Api.CopyOptions = {}): Promise<number> {
  checkDestination(folder);
  const scope = currentScope();
  const [{ readFiles }, { writeUnder }] = await Promise.all([loadRead(), loadPlace()]);
  let count = 0;
  for await (const file of readFiles(globs, { folders: true, ...options, streamLarge: true }, scope)) {
    if (file.contents) count++;
    await writeUnder(folder, file, options, scope);
  }
  return count;
}

/** Writes one file, under the same rules as `dest`. */
export async function write(path: string, contents: string | Uint8Array, options: Api.DestOptions = {}): Promise<void> {
  if (typeof contents !== "string" && !(contents instanceof Uint8Array)) {
    throw new TypeError(`the contents of ${path} are not a string or bytes`);
  }
  const scope = currentScope();
  const data = typeof contents === "string" ? Buffer.from(contents) : contents;
  await (await import("./save.js")).save(resolve(scope.cwd, options.cwd ?? "", path), { ...options, data }, scope);
}

function stage(
  folder: Api.Destination,
  handle: (place: typeof import("./place.js"), file: Api.VinylFile) => Promise<void>,
): Transform {
  checkDestination(folder);
  const loading = loadPlace();
  // At the end of a pipe nobody reads what is passed on, and it would pile up and stop the rest.
  const drainIfLast = (): void => {
    if (stream.readableFlowing === null && !stream.listenerCount("readable")) stream.resume();
  };
  const stream: Transform = new (process.getBuiltinModule("node:stream").Transform)({
    objectMode: true,
    highWaterMark: 1,
    transform(file, _encoding, next) {
      loading
        .then((place) => handle(place, file))
        .then(() => {
          drainIfLast();
          next(null, file);
        }, next);
    },
    flush(next) {
      drainIfLast();
      next();
    },
  });
  return chain(stream).on("pipe", (source) => connect(source, stream));
}

function checkDestination(folder: Api.Destination): void {
  if (!folder || (typeof folder !== "string" && typeof folder !== "function")) {
    throw new TypeError("a destination is a folder, or a function that returns one");
  }
}
