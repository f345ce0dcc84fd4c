import { closeSync, openSync, readSync, statSync } from "node:fs";
import { readdir, rm, stat } from "node:fs/promises";
import { uptime } from "node:os";
import { basename, dirname, join } from "node:path";
import { clearInterval, setInterval } from "node:timers";
import { messageOf } from "../../../support/data/message.js";
import { followLinks, readIfPresent, withLock, writePrivate } from "../../../support/store/files.js";
import { type Backend, MOST_BYTES, TOO_LARGE } from "./backend.js";

/** Polling sees what the system's events miss: a link that is swapped, a network disk, a folder that is made later. */
const POLL_MS = 200;
/** How far the clock may have been set forward since a process started. */
const CLOCK_SLACK_MS = 60_000;
/** Up to this size a file is compared in one go, which keeps the event loop for less than a millisecond. */
const QUICK_TO_COMPARE = 1024 * 1024;
const PIECE = Buffer.allocUnsafe(64 * 1024);
const DRAFT_SUFFIX = /^\.[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export function fileBackend(path: string): Backend {
  // In a container, a process that restarts has the same id again.
  const self = `${process.pid} ${Math.round(performance.timeOrigin)}`;
  let poll: NodeJS.Timeout | undefined;
  let isSwept = false;
  /** What was last read or written. */
  let known: Buffer | undefined;
  const failed = (verb: string) => (error: unknown) => {
    throw new Error(`cannot ${verb} ${path}: ${messageOf(error).replace(/^E[A-Z]+: |, \w+( '.*')?$/g, "")}`);
  };
  const read = async (): Promise<Buffer | undefined> => {
    const found = statSync(path, { throwIfNoEntry: false });
    if (!found) return undefined;
    if (!found.isFile()) throw new Error("it is not a file");
    if (found.size > MOST_BYTES) throw new Error(`it is ${TOO_LARGE}`);
    if (found.size === known?.length && found.size <= QUICK_TO_COMPARE && holds(path, known)) return known;
    known = await readIfPresent(path);
    return known;
  };

  return {
    name: path,
    mayForget: false,
    self,
    read: () => read().catch(failed("read")),

    async swap(expected, next) {
      // Two processes may know one file by different links, and must take the same lock.
      const real = followLinks(path);
      return withLock(real, async () => {
        const held = await read();
        if (held && expected ? !held.equals(expected) : held !== expected) return false;
        if (!isSwept) await removeDrafts(real);
        isSwept = true;
        await writePrivate(real, next);
        known = next;
        return true;
      }).catch(failed("write"));
    },

    watch(onChange) {
      let last: string | undefined;
      const look = async (): Promise<void> => {
        const found = await stat(path).catch(() => undefined);
        const stamp = `${found?.ino} ${found?.size} ${found?.mtimeMs} ${found?.ctimeMs}`;
        // Some systems keep times so coarsely that a second change could leave the same stamp.
        const isFresh = found !== undefined && Math.abs(Date.now() - found.ctimeMs) < 2000;
        if (stamp !== last || isFresh) onChange();
        last = stamp;
      };
      poll = setInterval(look, POLL_MS).unref();
    },

    async isRunning(owner) {
      const [pid = 0, started = 0] = owner.split(" ").map(Number);
      if (pid === process.pid || !(pid > 0)) return owner === self;
      // After a reboot another process may have the id.
      if (started < Date.now() - uptime() * 1000 - CLOCK_SLACK_MS) return false;
      try {
        // Signal 0 sends nothing: it only asks whether the process exists.
        return process.kill(pid, 0);
      } catch (error) {
        return (error as NodeJS.ErrnoException).code !== "ESRCH";
      }
    },

    close: () => clearInterval(poll),
  };
}

/** Whether a file has just these bytes. A commit asks twice, and a copy of the file each time keeps the collector busy. */
function holds(path: string, bytes: Buffer): boolean {
  const descriptor = openSync(path, "r");
  try {
    for (let at = 0; ; ) {
      const length = readSync(descriptor, PIECE);
      if (!length) return at === bytes.length;
      if (!PIECE.subarray(0, length).equals(bytes.subarray(at, at + length))) return false;
      at += length;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** A writer that was killed leaves its draft behind, secrets and all. Under the lock no draft is in use. */
async function removeDrafts(path: string): Promise<void> {
  const own = basename(path);
  for (const name of await readdir(dirname(path)).catch(() => [])) {
    if (name.startsWith(own) && DRAFT_SUFFIX.test(name.slice(own.length)))
      await rm(join(dirname(path), name), { force: true });
  }
}
