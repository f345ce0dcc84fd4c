import { CommandError, type Context } from "bosun";

/** A file that was created, updated or deleted. */
export interface Change {
  readonly status: "C" | "U" | "D";
  readonly file: string;
}

export function changeText({ status, file }: Change): string[] {
  return [`${status} ${file}`];
}

export function countFiles(count: number): string {
  return `${count} ${count === 1 ? "file" : "files"}`;
}

/** Reports the files that fail, so that the others can go on, and fails the command at the end. */
export class Tally {
  private failures = 0;
  private conflicts = 0;

  constructor(private readonly ctx: Context) {}

  fail(path: string, reason: unknown): void {
    // These are about the connection or the whole command, not about one file.
    this.ctx.signal.throwIfAborted();
    if (reason instanceof CommandError) throw reason;
    this.failures++;
    this.ctx.log.error(`${path}: ${reason instanceof Error ? reason.message : reason}`);
  }

  conflict(path: string, reason: string): void {
    this.conflicts++;
    this.fail(path, `conflict: ${reason}`);
  }

  finish(undone: string, conflictAdvice = ""): void {
    if (!this.failures) return;
    const message = `${countFiles(this.failures)} could not be ${undone}${this.conflicts ? `. ${conflictAdvice}` : ""}`;
    throw new CommandError(message, { code: this.conflicts ? "conflict" : "incomplete" });
  }
}
