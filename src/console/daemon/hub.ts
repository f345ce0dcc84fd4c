import { DEFAULT_ROLES } from "../../core/run/roles.js";
import type { App } from "../../core/tree/node.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import { createSetup, type JobHost, type Setup } from "../shell/session.js";
import { Access, type Identity, type Origin } from "./access.js";
import { type Audit, openAudit } from "./audit.js";
import { builtinsFor } from "./builtins.js";
import { CLEANUP_MS, LARGEST, resolveLimits } from "./limits.js";
import type { Operator } from "./operator.js";
import type { Limits, ServeOptions } from "./options.js";

/** What the channels of one server share: its rules, and who is on it. */
export class Hub {
  readonly limits: Limits;
  readonly roles: readonly string[];
  readonly access: Access;
  readonly audit: Audit | undefined;
  readonly operators = new Set<Operator>();
  readonly monitors = new Set<Operator>();
  /** For operators on the socket, who are on this machine, and for the others. */
  readonly setups: { readonly local: Setup; readonly remote: Setup };
  readonly jobs: JobHost;
  closing = false;
  private lastId = 0;
  private remoteCount = 0;
  private pendingLogins = 0;
  private onEmpty: (() => void) | undefined;

  constructor(
    readonly app: App,
    readonly options: ServeOptions,
  ) {
    this.limits = resolveLimits(options.limits);
    this.roles = options.roles ?? DEFAULT_ROLES;
    if (!this.roles.length) throw new TypeError("roles cannot be empty");
    this.jobs = { sessions: this.operators, roles: this.roles };
    this.access = new Access(options.auth, this.roles, this.warn);
    const { lineLength: lineLimit, output: outputLimit } = this.limits;
    const builtins = builtinsFor(this.roles);
    const local = createSetup(app, builtins, {
      env: process.env,
      cwd: process.cwd(),
      files: true,
      lineLimit,
      outputLimit,
    });
    this.setups = { local, remote: { ...local, files: options.allow?.fileCompletion === true } };
    this.audit = options.audit === undefined ? undefined : openAudit(options.audit, this.warn);
  }

  /** Why no further session can begin on a channel, if that is so. The socket always lets its owner in. */
  refusal({ channel }: Pick<Origin, "channel">): string | undefined {
    if (this.closing) return "the server is shutting down";
    const { sessions } = this.limits;
    return channel !== "socket" && this.remoteCount >= sessions
      ? `too many sessions: the limit is ${sessions}`
      : undefined;
  }

  /** Counts a connection until it logs in, which the returned function says. A string is why it cannot be taken. */
  beginLogin(origin: Origin, onTimeout: () => void): string | (() => void) {
    const { pendingLogins, loginTime } = this.limits;
    const refusal = this.refusal(origin);
    if (refusal) return refusal;
    if (this.pendingLogins >= pendingLogins)
      return `too many connections are waiting to log in: the limit is ${pendingLogins}`;
    this.pendingLogins++;
    let timer: NodeJS.Timeout | undefined = setTimeout(onTimeout, loginTime);
    const end = (): void => {
      if (timer) this.pendingLogins--;
      clearTimeout(timer);
      timer = undefined;
    };
    origin.signal.addEventListener("abort", end);
    return end;
  }

  /** Returns the session's number. */
  join(operator: Operator): number {
    this.operators.add(operator);
    if (operator.origin.channel !== "socket") this.remoteCount++;
    return ++this.lastId;
  }

  leave(operator: Operator): void {
    if (this.operators.delete(operator) && operator.origin.channel !== "socket") this.remoteCount--;
    this.monitors.delete(operator);
    if (!this.operators.size) this.onEmpty?.();
  }

  recordFailedLogin(name: Identity["name"], { channel, address }: Origin): void {
    this.audit?.record({ event: "login-failed", user: name.slice(0, 64), channel, address });
  }

  /** Shows a line to those who monitor. One from a command goes only to others of at least its operator's role. */
  log(message: string, from?: Operator): void {
    if (!this.monitors.size) return;
    const text = `${sanitiseLines(String(message))}\n`;
    for (const monitor of this.monitors) {
      if (!from || (monitor !== from && monitor.rank >= from.rank)) monitor.show(text);
    }
  }

  /** Ends every session: the idle ones now, the busy ones when their command ends or the grace period does. */
  async close(): Promise<void> {
    this.closing = true;
    const empty = new Promise<void>((resolve) => {
      this.onEmpty = resolve;
      if (!this.operators.size) resolve();
    });
    for (const operator of this.operators) operator.windDown();
    const timer = setTimeout(() => {
      for (const operator of this.operators) operator.end("the server is shutting down, and has stopped the command");
    }, this.limits.graceTime);
    // Cleanup that never ends must not keep the server open.
    let lastCall: NodeJS.Timeout | undefined;
    const overdue = new Promise((resolve) => {
      lastCall = setTimeout(resolve, Math.min(this.limits.graceTime + CLEANUP_MS, LARGEST));
    });
    // A session that is ending may still start a job, so the jobs are closed once more after the last has gone.
    const jobs = this.jobs.table?.close(this.limits.graceTime);
    await Promise.race([Promise.all([empty, jobs]).then(() => this.jobs.table?.close()), overdue]);
    clearTimeout(timer);
    clearTimeout(lastCall);
    this.audit?.close();
  }

  /** For faults that no operator is there to be told of. */
  readonly warn = (message: string): void => {
    process.stderr.write(`${this.app.name}: ${sanitiseLines(message)}\n`);
  };
}
