import { DEFAULT_ROLES } from "../../core/run/roles.js";
import { CommandError } from "../../core/tree/errors.js";
import type { App } from "../../core/tree/node.js";
import { hasSpareDescriptors } from "../../support/process/descriptors.js";
import { inTurn } from "../../support/process/turns.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import { History } from "../shell/history.js";
import { createSetup, type JobHost, type Setup } from "../shell/session.js";
import { Access } from "./access.js";
import { type Audit, openAudit } from "./audit.js";
import { builtinsFor } from "./builtins.js";
import type { Connection, Origin } from "./connection.js";
import { Faults } from "./faults.js";
import { CLEANUP_MS, LARGEST, resolveLimits } from "./limits.js";
import type { Operator } from "./operator.js";
import type { Limits, ServeOptions } from "./options.js";
import { Places } from "./places.js";
import { Rechecker } from "./recheck.js";
import { recordRecovered } from "./trail.js";

const MOST_HISTORIES = 100;
/** Enough for a module, and for those that it imports side by side. */
const DESCRIPTORS_TO_LOAD = 16;

/** What the channels of one server share: its rules, and who is on it. */
export class Hub {
  readonly limits: Limits;
  readonly roles: readonly string[];
  readonly access: Access;
  readonly rechecker: Rechecker;
  readonly faults: Faults;
  readonly audit: Audit | undefined;
  readonly connections = new Set<Connection>();
  readonly operators = new Set<Operator>();
  readonly monitors = new Set<Operator>();
  /** For operators on the socket, who are on this machine, and for the others. */
  readonly setups: { readonly local: Setup; readonly remote: Setup };
  readonly jobs: JobHost;
  closing = false;
  private lastId = 0;
  private readonly places: Places;
  /** By user, the one who was here last at the end. */
  private readonly histories = new Map<string, History>();
  private pendingLogins = 0;
  private onEmpty: (() => void) | undefined;

  constructor(
    readonly app: App,
    readonly options: ServeOptions,
  ) {
    this.limits = resolveLimits(options.limits);
    this.roles = options.roles ?? DEFAULT_ROLES;
    if (!this.roles.length) throw new TypeError("roles cannot be empty");
    if (options.auditRequired && options.audit === undefined) throw new TypeError("auditRequired needs an audit log");
    this.jobs = {
      sessions: this.operators,
      roles: this.roles,
      onRecoveredEnd: (job, outcome) => void recordRecovered(this, job, outcome),
    };
    this.places = new Places(this.limits.sessions);
    this.faults = new Faults(app.name, options.onError);
    this.access = new Access(options.auth, this.roles, this.faults);
    this.rechecker = new Rechecker(this.faults);
    const { lineLength: lineLimit, output: outputLimit } = this.limits;
    const builtins = builtinsFor(this.roles);
    const local = createSetup(app, builtins, {
      env: process.env,
      cwd: process.cwd(),
      files: true,
      lineLimit,
      outputLimit,
      beforeLoad,
    });
    this.setups = {
      local,
      remote: { ...local, files: (options.allow?.fileCompletion ?? options.allow?.files) === true },
    };
    this.audit = options.audit === undefined ? undefined : openAudit(options.audit, this.faults);
  }

  /**
   * Why no further session can begin on a channel, if that is so. The socket always lets its owner in. Once the `user`
   * is known, this makes room for them if it can.
   */
  refusal({ channel }: Pick<Origin, "channel">, user?: string): string | undefined {
    if (this.closing) return "the server is shutting down";
    if (channel === "socket" || (user === undefined ? this.places.mayHaveRoom() : this.places.makeRoom(user)))
      return undefined;
    return `too many sessions: the limit is ${this.limits.sessions}`;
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

  /** Higher for a higher role, and -1 for none. */
  rankOf(role: string | undefined): number {
    return this.roles.indexOf(role as string);
  }

  /** A number for a session, or for a connection that has none. */
  nextId(): number {
    return ++this.lastId;
  }

  join(operator: Operator): void {
    this.operators.add(operator);
    operator.origin.connection.sessions++;
    if (operator.origin.channel !== "socket") this.places.take(operator);
  }

  leave(operator: Operator): void {
    this.operators.delete(operator);
    operator.origin.connection.sessions--;
    this.places.free(operator);
    this.monitors.delete(operator);
    if (!this.operators.size) this.onEmpty?.();
  }

  /** The lines that a user has typed in earlier sessions. The socket's owner is no remote user of the same name. */
  historyOf(name: string, { channel }: Origin): History {
    const key = `${channel === "socket" ? "local" : "remote"} ${name}`;
    const history = this.histories.get(key) ?? new History();
    this.histories.delete(key);
    this.histories.set(key, history);
    if (this.histories.size > MOST_HISTORIES) this.histories.delete(this.histories.keys().next().value as string);
    return history;
  }

  recordFailedLogin(name: string, { channel, address }: Origin, key?: string): void {
    void this.audit?.record({ event: "login-failed", user: name.slice(0, 64), channel, address, ...(key && { key }) });
  }

  /** Shows a line to those who monitor. One from a command goes only to others of at least its operator's role. */
  log(message: string, from?: Operator): void {
    if (!this.monitors.size) return;
    const text = `${sanitiseLines(String(message))}\n`;
    for (const monitor of this.monitors) {
      if (!from || (monitor !== from && monitor.rank >= from.rank)) monitor.monitored(text);
    }
  }

  /** Ends every session: the idle ones now, the busy ones when their command ends or the grace period does. */
  async close(): Promise<void> {
    this.closing = true;
    const empty = new Promise<void>((resolve) => {
      this.onEmpty = resolve;
      if (!this.operators.size) resolve();
    });
    for (const operator of this.operators) inTurn(() => operator.windDown());
    const timer = setTimeout(() => {
      for (const operator of this.operators)
        inTurn(() => operator.end("the server is shutting down, and has stopped the command"));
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
    await this.audit?.close();
  }
}

/** Node never forgets a load that failed, so none is tried while it is likely to. */
function beforeLoad(): void {
  if (hasSpareDescriptors(DESCRIPTORS_TO_LOAD)) return;
  throw new CommandError(
    "this command cannot be loaded while the service is short of file descriptors. Try again later",
    {
      code: "busy",
    },
  );
}
