import { AsyncResource } from "node:async_hooks";
import { inspect } from "node:util";
import { Activity, outsideActivities } from "../../support/process/activity.js";
import { writeStderr } from "../../support/process/stdio.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import type { ErrorDetails, ServeOptions } from "./options.js";

const LONGEST_REPORT = 16 * 1024;

/** Where a server's failures go, and how it calls the service's own functions. Nothing here throws. */
export class Faults {
  private readonly scope = new AsyncResource("bosun.server");
  private readonly activity = outsideActivities(
    () => new Activity((error) => this.write(error, { what: "a function that was given to serve() failed" })),
  );

  constructor(
    private readonly name: string,
    private readonly onError: ServeOptions["onError"],
  ) {}

  report(error: unknown, details: ErrorDetails): void {
    this.asService(() => {
      if (!this.onError) return this.write(error, details);
      // If the service's own reporting fails, both failures are left with stderr.
      new Promise((resolve) => resolve(this.onError?.(error, details))).catch((second) => {
        this.write(error, details);
        this.write(second, { what: "onError failed" });
      });
    });
  }

  /** Runs a step apart from any command, so that what it logs reaches the service's log and no operator. */
  asService(step: () => void): void {
    this.scope.runInAsyncScope(() => this.activity.enter(step));
  }

  private write(error: unknown, { what, user, session }: ErrorDetails): void {
    const where = session === undefined ? "" : ` (${user}, session ${session})`;
    writeStderr(`${this.name}: ${sanitiseLines(`${what}${where}: ${describe(error)}`)}\n`);
  }
}

function describe(error: unknown): string {
  try {
    return (typeof error === "string" ? error : inspect(error)).slice(0, LONGEST_REPORT);
  } catch {
    return "something that cannot be shown";
  }
}
