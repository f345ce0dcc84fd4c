/** A failure whose message is for the user. A caller turns it into its own kind of error, with the same code. */
export class RedisFault extends Error {
  constructor(
    message: string,
    readonly code: "invalid-value" | "missing-peer" | "redis-unfit" | "redis-down",
  ) {
    super(message);
  }
}

/** What has gone wrong on a connection that was open. A server that is full, say, answers but takes nothing. */
export function trouble({ host }: { readonly host: string }, error?: unknown): string {
  if (!isRefusal(error)) return `lost Redis at ${host}`;
  if (isFromReplica(error)) return `Redis at ${host} is a read-only replica`;
  return `Redis at ${host} refuses: ${error.message.replace(/\.? script: .*/, "")}`;
}

export function isRefusal(error: unknown): error is Error & { name: "ReplyError" } {
  return error instanceof Error && error.name === "ReplyError";
}

/** Redis 6 puts a script's error after words of its own. A primary that steps down unblocks those that wait on it. */
export function isFromReplica({ message }: Error): boolean {
  return /\b(READONLY|MASTERDOWN)\b|^UNBLOCKED .*replica/.test(message);
}

export function isFromSelect(error: unknown): boolean {
  return (error as { command?: { name: string } }).command?.name === "select";
}
