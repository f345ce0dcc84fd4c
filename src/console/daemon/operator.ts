import { banner } from "../../core/help/show.js";
import { interruption } from "../../core/run/caller.js";
import { isHostFiles, refusalFor } from "../../core/run/roles.js";
import { CommandError } from "../../core/tree/errors.js";
import type { NodeSpec } from "../../core/tree/node.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import { History } from "../shell/history.js";
import { interact } from "../shell/interact.js";
import { isRelay } from "../shell/relay.js";
import { type Observer, type RunningJob, Session, type Setup } from "../shell/session.js";
import type { Identity } from "./access.js";
import type { AuditFields } from "./audit.js";
import type { Origin } from "./connection.js";
import type { Hub } from "./hub.js";
import { watchIdleTime } from "./idle.js";
import { CLEANUP_MS, feed } from "./limits.js";
import { observeCommand } from "./trail.js";

/** A connection, as a session needs it. */
export interface Link extends Origin {
  /** Absent when lines come from a script, or the session is a single command. */
  readonly terminal?: Terminal | undefined;
  /** For a channel whose sessions have more than the server's other remote ones. */
  readonly setup?: Setup | undefined;
  /** Tells the other end something, out of turn. */
  say(text: string): void;
  /** Sends what is still to be sent, and closes. */
  hangUp(exitCode: number): void;
}

/** Past this much unread output, notices are dropped for an operator and not queued. */
const NOTICE_BACKLOG = 256 * 1024;

/** A daemon's session: someone who has logged in, on a connection. */
export class Operator extends Session {
  readonly id: number;
  readonly since = Date.now();
  activeAt = this.since;
  /** Without a terminal: when the wait for the reader began, while there is one. */
  behindSince: number | undefined;
  enabled = false;
  /** The words of the command that is running, with secrets masked. */
  command: string | undefined;
  /** Aborts all that the session is doing, once it is to end. */
  readonly ending = new AbortController();
  private dropped = 0;
  private lastCall: NodeJS.Timeout | undefined;

  constructor(
    readonly hub: Hub,
    override readonly origin: Link,
    public identity: Identity,
  ) {
    super(
      origin.setup ?? (origin.channel === "socket" ? hub.setups.local : hub.setups.remote),
      origin.terminal,
      (text) => this.show(text),
    );
    this.assume(identity.role);
    this.onLog = (level, message) => hub.log(`[${identity.name}] ${level}: ${message}`, this);
    this.jobs = hub.jobs;
    this.history = new History(hub.historyOf(identity.name, origin));
    this.id = hub.nextId();
    hub.join(this);
  }

  get rank(): number {
    return this.hub.rankOf(this.user?.role);
  }

  protected override get title(): string {
    const { place } = this.origin;
    return place ? `${super.title}@${place}` : super.title;
  }

  protected override get mark(): string {
    return this.enabled ? "#" : ">";
  }

  /** Takes on a role. Contexts are left, since they may be above it. */
  assume(role: string): void {
    const byRole = refusalFor(role, this.hub.roles);
    const mayRunExternal = this.origin.channel === "socket" || this.hub.options.allow?.externalCommands === true;
    const mayNameFiles = this.origin.channel === "socket" || this.hub.options.allow?.files === true;
    this.user = Object.freeze({ name: this.identity.name, role });
    this.refusal = (listing) => {
      // Each hop would multiply the requests, and hide where the operator came in.
      if (isRelay(listing) && this.origin.channel === "fleet") return "cannot be used through another member";
      if (isHostFiles(listing) && mayNameFiles) return undefined;
      return (listing as NodeSpec).external && !mayRunExternal ? "is not open to remote operators" : byRole(listing);
    };
    this.levels = [];
  }

  /** Runs the session to its end, and closes its connection. `work` resolves to the exit code. */
  async serve(work: () => Promise<number> = () => this.converse()): Promise<void> {
    const { hub, origin } = this;
    const vanish = (): void => this.end();
    let exitCode = 1;
    origin.signal.addEventListener("abort", vanish);
    const { key, token } = this.identity;
    void this.record("login", { ...(key && { key }), ...(token && { token }) });
    const stopIdleWatch = watchIdleTime(this);
    const stopAccountWatch = hub.rechecker.watch(this.identity, (now) => this.become(now));
    try {
      if (!origin.signal.aborted) exitCode = await work();
    } catch (error) {
      if (!this.ending.signal.aborted) this.logFailure("a session failed", error);
    }
    stopIdleWatch();
    stopAccountWatch();
    await this.unlessAbandoned(this.cleanUp()).catch(() => {});
    clearTimeout(this.lastCall);
    origin.signal.removeEventListener("abort", vanish);
    void this.record("logout");
    hub.leave(this);
    // The system keeps eight bits, which would make 256 a success.
    origin.hangUp(exitCode && (exitCode & 255 || 1));
  }

  override admit(): Promise<void> | undefined {
    const { source } = this.identity;
    return (
      source &&
      this.hub.rechecker.check(source).then(
        (now) => {
          this.become(now);
          if (!now) throw interruption(1);
        },
        (error) => {
          this.logFailure("an account could not be checked", error);
          throw new CommandError("your account cannot be checked just now. Try again later", { code: "access-denied" });
        },
      )
    );
  }

  /** Follows a change to the account. */
  private become(now: Identity | undefined): void {
    if (!now) {
      const change = this.identity.token ? "your token has ended" : "its password or key has changed";
      this.end(`your account has been removed, or ${change}`);
      this.origin.connection.revoke();
      return;
    }
    const { rank } = this;
    this.identity = now;
    this.enabled &&= now.enableRole !== undefined;
    const role = (this.enabled && now.enableRole) || now.role;
    if (role === this.user?.role) return;
    this.assume(role);
    this.notify(`% your role is now ${role}`);
    if (this.rank < rank)
      this.running?.abort(new CommandError("stopped: your role was lowered", { code: "access-denied" }));
  }

  override observe(describe: (isFaulty: boolean) => string, job?: RunningJob): Observer {
    const observer = observeCommand(this, describe, job);
    this.activeAt = Date.now();
    return {
      ...observer,
      end: (outcome) => {
        this.activeAt = Date.now();
        observer.end(outcome);
      },
    };
  }

  override logFailure(what: string, error: unknown, line?: string): void {
    this.hub.faults.report(error, { what, user: this.identity.name, session: this.id, line });
  }

  /** Takes input for the terminal. */
  receive(bytes: Uint8Array): void {
    const excess = this.terminal && feed(this.terminal, bytes, this.hub.limits);
    if (excess) this.end(excess);
  }

  /** Shows a notice, unless this operator has stopped reading. */
  show(text: string): void {
    if ((this.terminal?.wire.backlog ?? 0) > NOTICE_BACKLOG) this.dropped++;
    else {
      this.origin.say(this.dropped ? `% ${this.dropped} lines were dropped\n${text}` : text);
      this.dropped = 0;
    }
  }

  override close(): void {
    if (this.running) this.closing = true;
    else this.end();
  }

  /** Shows a line of the log. One who is watching it flow is not idle. */
  monitored(text: string): void {
    this.show(text);
    if (!this.dropped) this.activeAt = Date.now();
  }

  /** Ends the session once its command has, because the server is closing. */
  windDown(): void {
    if (!this.running) this.end("the server is shutting down");
    else {
      this.closing = true;
      this.show(`% the server is shutting down; this command has ${this.hub.limits.graceTime / 1000}s to finish\n`);
    }
  }

  /** Ends the session now, and tells the operator why. */
  end(reason?: string): void {
    this.lastCall ??= setTimeout(() => this.abandon?.(), CLEANUP_MS).unref();
    if (this.ending.signal.aborted) return;
    const { terminal } = this;
    this.closing = true;
    if (reason && terminal) {
      terminal.overlay = undefined;
      terminal.startLine();
    }
    if (reason) this.origin.say(`% ${reason}\n`);
    const cause = interruption();
    this.origin.connection.activity.enter(() => {
      this.ending.abort(cause);
      this.running?.abort(cause);
    });
    terminal?.close();
  }

  /** The work of a session with a terminal. */
  async converse(withBanner = true): Promise<number> {
    const terminal = this.terminal as Terminal;
    if (withBanner) terminal.write(`${banner(this.setup.app)}\n`);
    await interact(this, terminal);
    return 0;
  }

  /** Resolves to whether the audit log has it. */
  record(event: AuditFields["event"], fields?: Partial<AuditFields>): Promise<boolean> | undefined {
    const { channel, address } = this.origin;
    return this.hub.audit?.record({
      event,
      user: this.identity.name,
      channel,
      address,
      session: this.id,
      role: this.user?.role,
      ...fields,
    });
  }
}
