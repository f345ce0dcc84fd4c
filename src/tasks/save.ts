import * as fs from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { PassThrough, pipeline } from "node:stream";
import type { Scope } from "./engine.js";
import { TaskError } from "./engine.js";
import type { DestOptions } from "./file-types.js";
import type { FileAction } from "./types.js";

/** Up to this size, a trip through the thread pool costs more than the reading or writing itself. */
export const SMALL_FILE = 256 * 1024;

export type Content =
  | ({ readonly data: Uint8Array | NodeJS.ReadableStream } & Omit<DestOptions, "cwd">)
  | { readonly link: string; readonly source: string };

/** Puts a file or a link in place in one step, if the scope allows it. */
export async function save(path: string, given: Content, scope: Scope): Promise<void> {
  const { policy, guarded, signal } = scope;
  signal?.throwIfAborted();
  try {
    if ("link" in given && isSamePlace(path, given.source)) return;
    if ("data" in given && given.skipExisting && fs.lstatSync(path, { throwIfNoEntry: false })) return;
    if (!guarded && !policy?.dryRun) return await replace(path, given, signal);

    const content = "link" in given ? given : { ...given, data: await collect(given.data) };
    const action = await decide(path, content, scope);
    signal?.throwIfAborted();
    if (action === "create" || action === "overwrite") {
      if (!policy?.dryRun) await replace(path, content, signal);
      policy?.written.add(path);
    }
    scope.report?.(path, action);
  } catch (cause) {
    const { syscall, message } = cause as NodeJS.ErrnoException;
    // A system error names the temporary file, which means nothing to the reader.
    if (!syscall || syscall === "read") throw cause;
    throw new TaskError("write-failed", `cannot write ${path}: ${message.split(`, ${syscall}`)[0]}`, { cause });
  }
}

async function decide(
  path: string,
  content: { data: Uint8Array } | { link: string },
  scope: Scope,
): Promise<FileAction> {
  const { policy, guarded, cwd } = scope;
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return "create";
  const isIdentical =
    "link" in content
      ? stats.isSymbolicLink() && fs.readlinkSync(path) === content.link
      : stats.isFile() && stats.size === content.data.length && fs.readFileSync(path).equals(content.data);
  if (isIdentical) return "identical";
  if (!guarded || policy?.force || policy?.written.has(path)) return "overwrite";
  if (policy?.dryRun) return "conflict";
  if (!policy?.confirm) {
    throw new TaskError("conflict", `${relative(cwd, path)} exists with other contents. Use force to overwrite it`);
  }
  const answer = policy.asking.then(() => !scope.signal?.aborted && policy.confirm?.(path));
  policy.asking = answer;
  return (await answer) === true ? "overwrite" : "skip";
}

/** Writes beside the target and renames, so that a reader or a failure never meets half a file. */
async function replace(path: string, content: Content, signal: AbortSignal | undefined): Promise<void> {
  const temporary = join(dirname(path), `.bosun-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    if ("link" in content) {
      inFolder(path, () => fs.symlinkSync(content.link, temporary));
    } else {
      const { data, mode = fs.statSync(path, { throwIfNoEntry: false })?.mode } = content;
      const descriptor = inFolder(path, () => fs.openSync(temporary, "wx", mode === undefined ? 0o666 : 0o600));
      try {
        if (data instanceof Uint8Array && data.length <= SMALL_FILE) fs.writeFileSync(descriptor, data);
        else await pour(data, descriptor, signal);
        if (mode !== undefined) fs.fchmodSync(descriptor, mode & 0o777);
      } finally {
        fs.closeSync(descriptor);
      }
    }
    fs.renameSync(temporary, path);
  } catch (error) {
    await fs.promises.unlink(temporary).catch(() => {});
    throw error;
  }
}

/** Makes the folder of `path` only if `create` turns out to need it. */
function inFolder<T>(path: string, create: () => T): T {
  try {
    return create();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    fs.mkdirSync(dirname(path), { recursive: true });
    return create();
  }
}

async function pour(data: Uint8Array | NodeJS.ReadableStream, descriptor: number, signal?: AbortSignal): Promise<void> {
  const append = (chunk: Uint8Array): Promise<void> =>
    new Promise((done, fail) => fs.writeFile(descriptor, chunk, (error) => (error ? fail(error) : done())));
  if (data instanceof Uint8Array) return append(data);
  for await (const chunk of chunksOf(data, signal)) await append(chunk);
}

async function collect(data: Uint8Array | NodeJS.ReadableStream): Promise<Uint8Array> {
  if (data instanceof Uint8Array) return data;
  const chunks: Buffer[] = [];
  for await (const chunk of chunksOf(data)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Plugins hand over streams of every age, and not all of those can be iterated. */
function chunksOf(data: NodeJS.ReadableStream, signal?: AbortSignal): AsyncIterable<Buffer> {
  const bytes = new PassThrough({ signal });
  // A failure destroys `bytes`, and so reaches its reader.
  pipeline(data, bytes, () => {});
  return bytes;
}

/** Whether two paths name one entry of one folder. A link put there would replace the very file that it points to. */
function isSamePlace(a: string, b: string): boolean {
  const place = (path: string): string => join(fs.realpathSync(dirname(path)), basename(path));
  return fs.existsSync(a) && fs.existsSync(b) && (place(a) === place(b) || place(a) === fs.realpathSync(b));
}
