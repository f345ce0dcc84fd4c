import { dirname, join } from "node:path";

// An import of node:fs would load its streams and promises too, at the start of every shell.
const fs = process.getBuiltinModule("node:fs");

/** Up to this size, a trip through the thread pool costs more than the reading or writing itself. */
export const SMALL_FILE = 256 * 1024;

/** How long to wait for those who are reading a file that is to be replaced, on Windows. */
const READERS_WAIT_MS = 2000;

export type Bytes = Uint8Array | NodeJS.ReadableStream;

export type Content = { readonly data: Bytes; readonly mode?: number | undefined } | { readonly link: string };

export interface ReplaceOptions {
  readonly signal?: AbortSignal | undefined;
  /** Where the file is written first. It must be in the target's folder. The default is a hidden name. */
  readonly draft?: string;
  readonly owner?: { readonly uid: number; readonly gid: number } | undefined;
  /** Waits for the disk before and after the rename, so that a power cut leaves neither half a file nor the old one. */
  readonly durable?: boolean;
  /** Sees the whole draft first, and can have it thrown away. */
  readonly approve?: (draft: string) => Promise<boolean>;
}

/** Writes beside the target and renames, so that a reader or a failure never meets half a file. */
export async function replace(path: string, content: Content, options: ReplaceOptions): Promise<void> {
  const { signal, owner, durable, approve } = options;
  const draft = options.draft ?? join(dirname(path), `.bosun-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    if ("link" in content) {
      inFolder(path, () => fs.symlinkSync(content.link, draft));
    } else {
      const { data, mode = fs.statSync(path, { throwIfNoEntry: false })?.mode } = content;
      const descriptor = inFolder(path, () => fs.openSync(draft, "wx", mode === undefined ? 0o666 : 0o600));
      try {
        if (owner) fs.fchownSync(descriptor, owner.uid, owner.gid);
        if (data instanceof Uint8Array && data.length <= SMALL_FILE) fs.writeFileSync(descriptor, data);
        else for await (const chunk of chunksOf(data, signal)) await append(descriptor, chunk);
        if (mode !== undefined) fs.fchmodSync(descriptor, mode & 0o777);
        if (durable) await flush(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    }
    if (!approve || (await approve(draft))) await rename(draft, path);
    else fs.unlinkSync(draft);
  } catch (error) {
    await fs.promises.unlink(draft).catch(() => {});
    throw error;
  }
  // The file has been replaced by now, so a system that cannot sync a folder, such as Windows, is no failure.
  if (durable) await flushFolder(dirname(path)).catch(() => {});
}

/** Plugins hand over streams of every age, and not all of those can be iterated. */
export function chunksOf(
  data: Bytes,
  signal: AbortSignal | undefined,
): Iterable<Uint8Array> | AsyncIterable<Uint8Array> {
  if (data instanceof Uint8Array) return [data];
  const { PassThrough, pipeline } = process.getBuiltinModule("node:stream");
  const bytes = new PassThrough({ signal });
  // A failure destroys `bytes`, and so reaches its reader.
  pipeline(data, bytes, () => {});
  return bytes;
}

/** Windows refuses to replace a file while anyone has it open, as a reader or a virus scanner does for a moment. */
async function rename(draft: string, path: string): Promise<void> {
  for (const deadline = Date.now() + READERS_WAIT_MS; ; await new Promise((resolve) => setTimeout(resolve, 10))) {
    try {
      return renameOnto(draft, path);
    } catch (error) {
      if (!isInUse(error) || Date.now() > deadline) throw error;
    }
  }
}

/** Windows refuses a folder, a link to one and a read-only file as it does a file in use, and waiting helps none. */
function renameOnto(draft: string, path: string): void {
  try {
    fs.renameSync(draft, path);
  } catch (error) {
    const old = isInUse(error) ? fs.lstatSync(path, { throwIfNoEntry: false }) : undefined;
    if (old?.isDirectory()) {
      const message = `EISDIR: illegal operation on a directory, rename '${draft}' -> '${path}'`;
      throw Object.assign(new Error(message), { code: "EISDIR", syscall: "rename" });
    }
    if (old?.isSymbolicLink()) {
      fs.unlinkSync(path);
      fs.renameSync(draft, path);
      return;
    }
    if (!old?.isFile() || old.mode & 0o200) throw error;
    fs.chmodSync(path, old.mode | 0o200);
    try {
      fs.renameSync(draft, path);
    } catch (again) {
      fs.chmodSync(path, old.mode);
      throw again;
    }
  }
}

/** Whether this is how Windows refuses a file that someone has open. */
export function isInUse(error: unknown): boolean {
  return process.platform === "win32" && ["EPERM", "EBUSY"].includes((error as NodeJS.ErrnoException).code ?? "");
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

function append(descriptor: number, chunk: Uint8Array): Promise<void> {
  return new Promise((done, fail) => fs.writeFile(descriptor, chunk, (error) => (error ? fail(error) : done())));
}

function flush(descriptor: number): Promise<void> {
  return new Promise((done, fail) => fs.fsync(descriptor, (error) => (error ? fail(error) : done())));
}

/** A file's name is part of its folder, which the sync of the file leaves out. */
async function flushFolder(folder: string): Promise<void> {
  const descriptor = fs.openSync(folder, "r");
  await flush(descriptor).finally(() => fs.closeSync(descriptor));
}
