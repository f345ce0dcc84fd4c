import { closeSync, mkdirSync, openSync, statfsSync, statSync } from "node:fs";
import { freemem, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { getHeapStatistics, writeHeapSnapshot } from "node:v8";
import { command } from "../../core/run/define.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { messageOf } from "../../support/data/message.js";
import { remove } from "./registry.js";
import { bytes, duration } from "./text.js";
import { wait } from "./waiting.js";

// For each byte of a heap of small objects, which is the worst kind.
const MEMORY_FACTOR = 25;
const FILE_FACTOR = 2;
const MS_PER_MB = 100;
/** Time for the warning to reach the operator, before the process stops. */
const NOTICE_MS = 50;

export function heapSnapshotCommand(role: string, folder: string | undefined): Child {
  return command({
    summary: "Write a snapshot of the heap, for Chrome's tools",
    description: "The process does nothing else meanwhile. The file stays on its machine, and holds all its secrets.",
    role,
    options: { yes: t.flag({ help: "Do not ask first" }) },
    async run({ yes }, ctx) {
      const where = resolve(folder ?? tmpdir());
      const heap = checkRoom(where);
      ctx.log.warn(
        `a snapshot of this ${bytes(heap)} heap stops the process for about ${duration((heap / 1e6) * MS_PER_MB)}, ` +
          `and takes up to ${bytes(heap * MEMORY_FACTOR)} more memory. It holds every secret that the process does`,
      );
      if (!yes && !(await ctx.ask.confirm("Write it?", { option: "yes", default: false })))
        throw new CommandError("no snapshot was written", { code: "declined" });
      await wait(NOTICE_MS, ctx);
      // The answer may have taken minutes.
      checkRoom(where);
      return write(join(where, `heap-${process.pid}-${new Date().toISOString().replace(/[-:.]/g, "")}.heapsnapshot`));
    },
    text: (written) => `Wrote ${bytes(written.bytes)} in ${duration(written.milliseconds)} to ${written.file}`,
  });
}

/** Gives the heap's size, or throws if there is no room for its snapshot. */
function checkRoom(folder: string): number {
  const heap = getHeapStatistics().used_heap_size;
  // The first knows the limit of the cgroup, but under one no longer looks at the machine.
  const [allowed, free] = [process.availableMemory(), freemem()];
  const refuse = (code: string, need: string, room: string): never => {
    const advice = '"diag allocations" needs almost none';
    throw new CommandError(`a snapshot of this ${bytes(heap)} heap may need ${need}, and ${room}. ${advice}`, { code });
  };
  if (heap * MEMORY_FACTOR > Math.min(allowed, free)) {
    const isLimited = allowed < free * 0.99;
    const room = isLimited ? `the process's limit leaves ${bytes(allowed)}` : `the machine has ${bytes(free)} free`;
    refuse("not-enough-memory", `${bytes(heap * MEMORY_FACTOR)} of memory`, room);
  }
  const { bavail, bsize } = onDisk(folder, () => {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return statfsSync(folder);
  });
  if (heap * FILE_FACTOR > bavail * bsize)
    refuse("not-enough-disk", `${bytes(heap * FILE_FACTOR)} of disk`, `${folder} has ${bytes(bavail * bsize)} free`);
  return heap;
}

function write(file: string): { file: string; bytes: number; milliseconds: number } {
  const began = performance.now();
  // V8 would make it readable by all. It keeps the mode of a file that is there.
  onDisk(file, () => closeSync(openSync(file, "wx", 0o600)));
  try {
    onDisk(file, () => writeHeapSnapshot(file));
  } catch (error) {
    remove(file);
    throw error;
  }
  return { file, bytes: statSync(file).size, milliseconds: Math.round(performance.now() - began) };
}

function onDisk<T>(path: string, step: () => T): T {
  try {
    return step();
  } catch (cause) {
    const message = `cannot write to ${path}: ${messageOf(cause)}. Name another folder in snapshotFolder or TMPDIR`;
    throw new CommandError(message, { code: "cannot-write", cause });
  }
}
