import {
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readSync,
  type Stats,
  statSync,
  writeSync,
} from "node:fs";
import { dirname, resolve } from "node:path";

// A pipe that nobody reads must fail the write, and not hold the process up.
const APPEND = constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND | constants.O_NONBLOCK;

/** On Windows a deleted file keeps its name while it is open, and would take every later record with it. */
const STAYS_OPEN = process.platform !== "win32";

/** A file of whole lines. It follows its path, so that it can be rotated by renaming or deleting it. */
export class AuditFile {
  private readonly path: string;
  private descriptor: number | undefined;
  /** Which file that is. */
  private opened: Stats | undefined;
  /** Whether the file may end in half a line, which the next must not be glued to. */
  private isTorn = false;

  /** Throws if the file cannot be opened. */
  constructor(path: string) {
    this.path = resolve(path);
    this.open();
    if (!STAYS_OPEN) this.close();
  }

  /** Adds all of the lines, or throws and adds none. */
  append(lines: string): void {
    const size = this.followPath();
    const descriptor = this.descriptor as number;
    const bytes = Buffer.from(this.isTorn ? `\n${lines}` : lines);
    let written = 0;
    try {
      while (written < bytes.length) written += writeSync(descriptor, bytes, written);
      this.isTorn = false;
    } catch (error) {
      if (written && !takeBack(descriptor, size, written)) this.isTorn = true;
      throw error;
    } finally {
      if (!STAYS_OPEN) this.close();
    }
  }

  close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  /** Returns the file's size. */
  private open(): number {
    mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
    this.isTorn = endsInMidLine(this.path);
    this.descriptor = openSync(this.path, APPEND, 0o600);
    this.opened = fstatSync(this.descriptor);
    return this.opened.size;
  }

  /** Sees to it that the file at the path is the one that is open, and returns its size. */
  private followPath(): number {
    const { descriptor, opened } = this;
    if (descriptor === undefined) return this.open();
    try {
      const named = statSync(this.path, { throwIfNoEntry: false });
      if (named && named.ino === opened?.ino && named.dev === opened.dev) return named.size;
    } catch {
      // A service that has given up its rights may no longer see the file, but can still write to it.
      return fstatSync(descriptor).size;
    }
    this.close();
    return this.open();
  }
}

/** Removes a partial write, unless another process has written since. False if it is still there. */
function takeBack(descriptor: number, sizeBefore: number, written: number): boolean {
  try {
    if (fstatSync(descriptor).size !== sizeBefore + written) return false;
    ftruncateSync(descriptor, sizeBefore);
    return true;
  } catch {
    return false;
  }
}

function endsInMidLine(path: string): boolean {
  let descriptor: number | undefined;
  try {
    const found = statSync(path);
    if (!found.isFile() || !found.size) return false;
    descriptor = openSync(path, "r");
    const last = Buffer.alloc(1);
    readSync(descriptor, last, 0, 1, found.size - 1);
    return last.toString() !== "\n";
  } catch {
    // There is no file yet, or it may only be written.
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
