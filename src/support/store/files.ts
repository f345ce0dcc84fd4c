import { randomUUID } from "node:crypto";
import { mkdirSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { readFile, rm, stat } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isInUse, replace } from "./replace.js";

const LOCK_POLL_MS = 15;
const LOCK_WAIT_MS = 20_000;
/** No holder needs this long, so an older lock was left by a process whose id has since been reused. */
const LOCK_STALE_MS = 15_000;
/** A holder writes its id as it makes the lock. One that has not by now was killed in between. */
const LOCK_UNSIGNED_MS = 1000;

/** A file's bytes, or undefined if there is no such file. */
export function readIfPresent(path: string): Promise<Buffer | undefined> {
  return readFile(path).catch((error: NodeJS.ErrnoException) =>
    error.code === "ENOENT" ? undefined : Promise.reject(error),
  );
}

/** The real path, or the given one if there is no such file yet. */
export function followLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** Replaces a file in one step, so that no reader and no crash sees half of it. Only its owner can read it. */
export async function writePrivate(given: string, text: string | Buffer): Promise<void> {
  // Renaming onto a link would replace the link, and leave the file behind it as it was.
  const path = followLinks(given);
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  // Under sudo the file would become root's, and its owner's daemon could no longer read it.
  const old = process.geteuid?.() === 0 ? statSync(path, { throwIfNoEntry: false }) : undefined;
  const owner = old?.uid === 0 ? undefined : old;
  const draft = `${path}.${randomUUID()}`;
  await replace(
    path,
    { data: typeof text === "string" ? Buffer.from(text) : text, mode: 0o600 },
    { draft, owner, durable: true },
  );
}

/** Runs `work` while no other process does so for the same path. */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const lock = `${path}.lock`;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const deadline = Date.now() + LOCK_WAIT_MS;
  while (!claim(lock)) {
    if (Date.now() > deadline) throw new Error(`${lock} is held by another process`);
    // Those who find it stale take turns, or the second would remove the lock that the first has just made.
    if ((await isStale(lock)) && claim(`${lock}.break`)) {
      if (await isStale(lock)) await rm(lock, { force: true });
      await rm(`${lock}.break`, { force: true });
    } else {
      if (await isStale(`${lock}.break`)) await rm(`${lock}.break`, { force: true });
      await sleep(LOCK_POLL_MS);
    }
  }
  try {
    return await work();
  } finally {
    rmSync(lock, { force: true });
  }
}

function claim(lock: string): boolean {
  try {
    writeFileSync(lock, String(process.pid), { flag: "wx", mode: 0o600 });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    // On Windows a lock that has been removed lingers while another process is reading it.
    if (code === "EEXIST" || isInUse(error)) return false;
    // A full disk has room for the name and not for the id.
    if (syscall === "write") rmSync(lock, { force: true });
    throw error;
  }
}

async function isStale(lock: string): Promise<boolean> {
  try {
    const { mtimeMs, size } = await stat(lock);
    if (Date.now() - mtimeMs > (size ? LOCK_STALE_MS : LOCK_UNSIGNED_MS)) return true;
    const pid = Number(await readFile(lock, "utf8"));
    // Signal 0 sends nothing: it only asks whether the process exists.
    if (pid > 0) process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}
