import { AsyncResource } from "node:async_hooks";
import { banner } from "../../core/help/show.js";
import { interruption } from "../../core/run/caller.js";
import { errorData } from "../../core/run/report.js";
import { refusalFor } from "../../core/run/roles.js";
import type { NodeSpec } from "../../core/tree/node.js";
import type { Outcome } from "../../core/tree/plugin.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import { interact } from "../shell/interact.js";
import { Session } from "../shell/session.js";
import type { Identity, Origin } from "./access.js";
import type { Hub } from "./hub.js";
import { watchIdleTime } from "./idle.js";
import { CLEANUP_MS, feed } from "./limits.js";

/** A connection, as a session needs it. */
export interface Link extends Origin {
  /** Absent when lines come from a script, or the session is a single command. */
  readonly terminal?: Terminal | undefined;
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
  /** Aborts all that the session is doing, once it is to end. */
  readonly ending = new AbortController();
  private dropped = 0;
  private lastCall: NodeJS.Timeout | undefined;
  private readonly scope = new AsyncResource("bosun.session");

  constructor(
    readonly hub: Hub,
    readonly origin: Link,
    readonly identity: Identity,
  ) {
    super(origin.channel === "socket" ? hub.setups.local : hub.setups.remote, origin.terminal, (text) =>
      this.show(text),
    );
    this.assume(identity.role);
    this.onLog = (level, message) => hub.log(`[${identity.name}] ${level}: ${message}`, this);
    this.jobs = hub.jobs;
    this.id = hub.join(this);
  }

  get rank(): number {
    return this.hub.roles.indexOf(this.user?.role as string);
  }

  protected override get mark(): string {
    return this.enabled ? "#" : ">";
  }

  /** Takes on a role. Contexts are left, since they may be above it. */
  assume(role: string): void {
    const byRole = refusalFor(role, this.hub.roles);
    const mayRunExternal = this.origin.channel === "socket" || this.hub.options.allow?.externalCommands === true;
    this.user = Object.freeze({ name: this.identity.name, role });
    this.refusal = (listing) =>
      (listing as NodeSpec).external && !mayRunExternal ? "is not open to remote operators" : byRole(listing);
    this.levels = [];
  }

  /** Runs the session to its end, and closes its connection. `work` resolves to the exit code. */
  async serve(work: () => Promise<number> = () => this.converse()): Promise<void> {
    const { hub, origin } = this;
    const vanish = (): void => this.end();
    let exitCode = 1;
    origin.signal.addEventListener("abort", vanish);
    this.record("login");
    const stopWatching = watchIdleTime(this);
    try {
      if (!origin.signal.aborted) exitCode = await work();
    } catch (error) {
      hub.warn(`session ${this.id} failed: ${errorData(error).message}`);
    }
    stopWatching();
    await this.unlessAbandoned(this.cleanUp()).catch(() => {});
    clearTimeout(this.lastCall);
    origin.signal.removeEventListener("abort", vanish);
    this.record("logout");
    origin.hangUp(exitCode);
    hub.leave(this);
  }

  override observe(describe: () => string): (outcome: Outcome) => void {
    const role = this.user?.role;
    const start = Date.now();
    this.activeAt = start;
    return (outcome) => {
      this.activeAt = Date.now();
      if (!this.hub.audit) return;
      const error = outcome.code ? errorData(outcome.error).code : undefined;
      this.record("command", {
        role,
        line: describe(),
        exitCode: outcome.code,
        error,
        milliseconds: this.activeAt - start,
      });
    };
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
    // Listeners run in the async context of whoever aborts, and would log to the console of the operator who kicked.
    this.scope.runInAsyncScope(() => {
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

  private record(event: "login" | "logout" | "command", fields?: object): void {
    const { channel, address } = this.origin;
    this.hub.audit?.record({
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
