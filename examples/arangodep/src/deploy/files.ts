import { createHash, randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { lstat, mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

const MAX_FILE_BYTES = 32 * 1024 * 1024;

/**
 * Why a path cannot be one of an application's files, if it cannot. Paths come from the server and from .index, and
 * are judged alike on every system.
 */
function pathFault(path: string): string | undefined {
  // Windows drops the dots and spaces at the end of a name, so there ".. " is "..".
  const parts = path.split("/").map((part) => part.replace(/[. ]+$/, "").toLowerCase());
  if (parts.includes("")) return "it is not a plain path inside the application's folder";
  if (/[\\:\x00-\x1f]/.test(path)) return "its name holds a backslash, a colon or a control code";
  if (parts.some((part) => /^(\.index|\.git|git~\d|index~\d|__proto__)$/.test(part))) return "its name is reserved";
  return undefined;
}

/** What stands at a path below `root`, if anything. Throws for a path that could lead out of it. */
export async function inspect(root: string, path: string): Promise<Stats | undefined> {
  const fault = pathFault(path);
  if (fault) throw new Error(fault);
  let stats: Stats | undefined;
  let walked = "";
  for (const part of path.split("/")) {
    if (stats && !stats.isDirectory()) throw new Error(`${walked} is not a folder`);
    walked = walked ? `${walked}/${part}` : part;
    stats = await lstat(join(root, walked)).catch((error) =>
      error.code === "ENOENT" ? undefined : Promise.reject(error),
    );
    if (!stats) return undefined;
    if (stats.isSymbolicLink()) throw new Error(`${walked === path ? "it" : walked} is a symbolic link`);
  }
  return stats;
}

export function checkFile(stats: Stats): void {
  if (!stats.isFile()) throw new Error("it is not a regular file");
  if (stats.size > MAX_FILE_BYTES) throw new Error("it is larger than 32 MiB, the limit for a file");
}

/** A file's bytes, or undefined if it is not there. */
export async function readInside(root: string, path: string): Promise<Buffer | undefined> {
  const stats = await inspect(root, path);
  if (!stats) return undefined;
  checkFile(stats);
  return readFile(join(root, path));
}

export async function writeInside(root: string, path: string, bytes: Buffer): Promise<void> {
  const stats = await inspect(root, path);
  await replaceFile(join(root, path), bytes, stats?.mode);
}

/** Writes in one step, so that an interrupt leaves the old file or the new one. */
export async function replaceFile(file: string, content: string | Buffer, mode?: number): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  const draft = join(dirname(file), `.${randomUUID()}`);
  try {
    await writeFile(draft, content, { flag: "wx", mode });
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}

export function hashOf(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex");
}
