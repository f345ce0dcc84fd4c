import type { Server } from "../../../support/redis/connect.js";
import { isRefusal, trouble } from "../../../support/redis/faults.js";

/** A run of failures. Each kind of trouble is news once, however often it recurs. */
export class Outage {
  private readonly known = new Set<string>();
  /** The failure that says most: between its refusals, a replica only looks disconnected. */
  cause: unknown;

  constructor(
    private readonly server: Server,
    readonly since = Date.now(),
  ) {}

  /** Notes a failure, and returns a warning if it is news. */
  note(error?: unknown): string | undefined {
    if (isRefusal(error) || !isRefusal(this.cause)) this.cause = error;
    const problem = trouble(this.server, this.cause);
    if (this.known.has(problem)) return undefined;
    this.known.add(problem);
    return `${problem}; trying again`;
  }
}
