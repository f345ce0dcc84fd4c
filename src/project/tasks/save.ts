import * as fs from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { type Bytes, type Content, chunksOf, replace, SMALL_FILE } from "../../support/store/replace.js";
import { statOf } from "../launch/engine.js";
import { TaskError } from "./errors.js";
import type { Scope } from "./scope.js";
import type { FileAction } from "./types.js";

/** Puts a file or a link in place in one step, if the scope allows it. `source` is what a link stands for. */
export async function save(
  path: string,
  content: Content & { readonly skipExisting?: boolean | undefined; readonly source?: string },
  scope: Scope,
): Promise<void> {
  scope.signal?.throwIfAborted();
  try {
    if (content.source && isSamePlace(path, content.source)) return;
    if (content.skipExisting && fs.lstatSync(path, { throwIfNoEntry: false })) return;
    // The rename would put a file in the place of /dev/null.
    const stats = statOf(path);
    if (stats && !stats.isFile() && !stats.isDirectory()) {
      throw new TaskError("write-failed", `cannot write ${path}: it is not a regular file`);
    }
    if (scope.guarded || scope.policy?.dryRun) await saveGuarded(path, content, scope);
    else await replace(path, content, { signal: scope.signal });
  } catch (cause) {
    const { syscall, message } = cause as NodeJS.ErrnoException;
    // A system error names the temporary file, which means nothing to the reader.
    if (!syscall || syscall === "read") throw cause;
    throw new TaskError("write-failed", `cannot write ${path}: ${message.split(`, ${syscall}`)[0]}`, { cause });
  }
}

async function saveGuarded(path: string, content: Content, scope: Scope): Promise<void> {
  const { policy, signal } = scope;
  let action: FileAction = "skip";
  const mayWrite = async (compared: Content): Promise<boolean> => {
    action = await decide(path, compared, scope);
    signal?.throwIfAborted();
    if (action !== "create" && action !== "overwrite") return false;
    policy?.written.add(path);
    return !policy?.dryRun;
  };
  if (policy?.dryRun || "link" in content || content.data instanceof Uint8Array) {
    if (await mayWrite(content)) await replace(path, content, { signal });
  } else {
    // A stream can be read only once, and may not fit in memory, so its draft is what is compared.
    const approve = (draft: string): Promise<boolean> =>
      mayWrite({ data: fs.createReadStream(draft, { highWaterMark: SMALL_FILE }) });
    await replace(path, content, { signal, approve });
  }
  scope.report?.(path, action);
}

async function decide(path: string, content: Content, scope: Scope): Promise<FileAction> {
  const { policy, guarded, cwd, signal } = scope;
  const isIdentical = "link" in content ? linksTo(path, content.link) : await holds(path, content.data, signal);
  if (isIdentical) return "identical";
  if (!fs.lstatSync(path, { throwIfNoEntry: false })) return "create";
  if (!guarded || policy?.force || policy?.written.has(path)) return "overwrite";
  if (policy?.dryRun) return "conflict";
  if (!policy?.confirm) {
    throw new TaskError("conflict", `${relative(cwd, path)} exists with other contents. Use force to overwrite it`);
  }
  const { asking, confirm } = policy;
  const answer = Promise.resolve(asking.last).then(() => !signal?.aborted && confirm(path));
  asking.last = answer;
  try {
    return (await answer) === true ? "overwrite" : "skip";
  } finally {
    // A question that fails takes those that wait behind it along, but no later one.
    if (asking.last === answer) asking.last = undefined;
  }
}

function linksTo(path: string, link: string): boolean {
  return fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true && fs.readlinkSync(path) === link;
}

/** Whether a regular file has just these bytes. A stream is read to its end either way, so that its errors show. */
async function holds(path: string, data: Bytes, signal: AbortSignal | undefined): Promise<boolean> {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  let isSame = stats?.isFile() === true && (!(data instanceof Uint8Array) || data.length === stats.size);
  const descriptor = isSame ? fs.openSync(path, "r") : undefined;
  let size = 0;
  try {
    for await (const chunk of chunksOf(data, signal)) {
      for (let at = 0; isSame && at < chunk.length; at += SMALL_FILE) {
        const piece = chunk.subarray(at, at + SMALL_FILE);
        const old = Buffer.allocUnsafe(piece.length);
        isSame = fs.readSync(descriptor as number, old) === piece.length && old.equals(piece);
      }
      size += chunk.length;
    }
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
  return isSame && size === stats?.size;
}

/** Whether two paths name one entry of one folder. A link put there would replace the very file that it points to. */
function isSamePlace(a: string, b: string): boolean {
  const place = (path: string): string => join(fs.realpathSync(dirname(path)), basename(path));
  return fs.existsSync(a) && fs.existsSync(b) && (place(a) === place(b) || place(a) === fs.realpathSync(b));
}
