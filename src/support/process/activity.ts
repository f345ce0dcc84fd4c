import { Console } from "node:console";
import type { Io } from "../data/io.js";
import { redirectConsole } from "./console.js";
import { FATAL_EVENTS, interceptEvents } from "./events.js";
import { listenForStrays } from "./other-runtimes.js";
import { Tracking } from "./tracking.js";

type Streams = Pick<Io, "stdout" | "stderr">;

/** An interval that throws would otherwise fill a screen and a log. */
const MOST_STRAYS = 10;

const tracking = new Tracking<Activity>();
let isConsoleRedirected = false;
let isGuarded = false;

/**
 * Some work, such as a command or a connection, and all that it starts. It can take that code's console, and its stray
 * failures: errors that nothing caught and rejections that nothing handled. All other code is left as it was.
 */
export class Activity {
  private readonly outer = tracking.current;
  /** Set while `run` has the console. */
  private streams: Streams | undefined;
  private console: Console | undefined;
  private strays = 0;
  /** How many calls of `run` are under way. */
  private runs = 0;
  mayLeaveIo = false;

  /** Without `onStray`, stray failures are those of the activity around this one, or else of the process. */
  constructor(private readonly onStray?: (error: unknown) => void) {}

  /** Runs work that may call a program's own code. Until it ends, the global console writes to `streams`. */
  async run<T>(work: () => Promise<T>, streams?: Streams): Promise<T> {
    if (streams && !isConsoleRedirected) redirectConsole(() => tracking.current?.findConsole());
    isConsoleRedirected ||= streams !== undefined;
    if (this.onStray) Activity.guardProcess();
    this.mayLeaveIo = true;
    this.streams = streams;
    this.runs++;
    tracking.hold(this.onStray !== undefined);
    try {
      return await tracking.enter(this, work);
    } finally {
      tracking.release();
      this.runs--;
      this.streams = undefined;
      this.console = undefined;
    }
  }

  get isRunning(): boolean {
    return this.runs > 0;
  }

  /** How many runs the code of this activity is within. */
  get depth(): number {
    return this.runs + (this.outer?.depth ?? 0);
  }

  /** Runs one step as part of this activity, from wherever it is called. What it throws is a stray failure. */
  enter(step: () => void): void {
    Activity.guardProcess();
    try {
      tracking.enter(this, step);
    } catch (error) {
      if (!this.take(error, true)) throw error;
    }
  }

  private findConsole(): Console | undefined {
    if (!this.streams) return this.outer?.findConsole();
    this.console ??= new Console(this.streams.stdout, this.streams.stderr);
    return this.console;
  }

  /** Whether this activity, or one around it, takes stray failures. With `tells`, it is told of this one. */
  private take(error: unknown, tells: boolean): boolean {
    if (!this.onStray) return this.outer?.take(error, tells) ?? false;
    try {
      if (tells && ++this.strays <= MOST_STRAYS) this.onStray(error);
    } catch {
      // A throw from here would end the process.
    }
    return true;
  }

  private static guardProcess(): void {
    interceptEvents(Activity.containStrays, "last");
    if (isGuarded) return;
    isGuarded = true;
    if (process.versions.bun || process.versions.deno)
      listenForStrays((error, promise) => tracking.origin(promise)?.take(error, true) ?? false);
    // Node leaves a microtask's async context before it reports what that has thrown.
    const queue = globalThis.queueMicrotask;
    globalThis.queueMicrotask = (callback) => {
      const activity = typeof callback === "function" ? tracking.current : undefined;
      queue(activity ? () => activity.enter(callback) : callback);
    };
  }

  private static containStrays(event: unknown, error: unknown, pass: () => boolean, promise: unknown): boolean {
    if (!FATAL_EVENTS.includes(event)) return pass();
    // The monitor's event only announces the one that follows.
    return tracking.origin(promise)?.take(error, event !== "uncaughtExceptionMonitor") || pass();
  }
}

/** Runs `work` with the global console writing to these streams, for `work` and whatever it starts, until it ends. */
export function withConsole<T>(streams: Streams, work: () => Promise<T>): Promise<T> {
  return new Activity().run(work, streams);
}

/** Runs a step as the host's own code, for what is to outlast the activity that happens to start it. */
export function outsideActivities<T>(step: () => T): T {
  return tracking.enter(undefined, step);
}

/**
 * Waits for a timer or an abort, for a command that has nothing else under way. Before Node 24, the host's own promises
 * are dearer while any command runs, and this spares them that.
 */
export function whileIdle<T>(waiting: Promise<T>): Promise<T> {
  return tracking.rest(waiting, tracking.current?.depth ?? 0);
}
