import type { Env, Input, Output } from "../../support/data/io.js";
import { writeText } from "../../support/process/direct.js";
import { type Ask, askThrough, type Question } from "../../support/terminal/questions.js";
import type { Meter, MeterSet, StatusBoard } from "../../support/terminal/status.js";
import type { Columns } from "../../support/text/columns.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import type { Resolution } from "../parse/values.js";
import type * as Api from "../tree/context.js";
import type { App } from "../tree/node.js";
import type { Config } from "../tree/plugin.js";
import type { Session, User } from "../tree/session.js";
import { type Caller, interruption } from "./caller.js";

/** All the state of one run. Members are getters, so that a handler pays only for those it uses, and may destructure. */
export class RunContext implements Api.Context {
  /** Whether the handler has looked at its signal, and so may be expected to stop by itself. */
  watchesSignal = false;
  /** Whether the cleanup has begun, which a closed pipe must not cut short. */
  isClosing = false;
  /** Stops waiting for the step of the cleanup that is under way, as if it had thrown. */
  declare failCleanup?: (error: Error) => void;
  /** Whether the synchronous start of the handler is running. */
  private isCalling = false;
  readonly cleanups: (() => unknown)[] = [];
  /** The values of the plugins' options and the built-in ones, if the run had reason to resolve them. */
  declare general?: Resolution | undefined;
  /** Take the place of the command's `columns`, when its result is that of another command. */
  declare resultColumns?: Columns | undefined;
  statusBoard: StatusBoard | undefined = undefined;
  readonly meterSet: MeterSet = { pauses: 0 };

  constructor(
    readonly program: App,
    readonly caller: Caller,
    readonly resolution: Resolution,
    readonly isJson: boolean,
    private readonly config: Config | undefined,
  ) {}

  get path(): readonly string[] {
    return this.resolution.scanner.path;
  }
  get shownColumns(): Columns | undefined {
    return this.resultColumns ?? this.resolution.scanner.node.spec.columns;
  }
  get stdin(): Input {
    return this.caller.stdin;
  }
  get stdout(): Output {
    return this.caller.stdout;
  }
  get stderr(): Output {
    return this.caller.stderr;
  }
  get env(): Env {
    return this.config?.env ?? this.caller.env;
  }
  get cwd(): string {
    return this.config?.cwd ?? this.caller.cwd;
  }
  get user(): User | undefined {
    return this.caller.user;
  }
  get session(): Session | undefined {
    return this.caller.session;
  }
  /** A plugin that was written before sessions were public may give this name to a member of its own. */
  set session(value: Session | undefined) {
    giveMember(this, "session", value);
  }
  get signal(): AbortSignal {
    this.watchesSignal = true;
    return this.caller.signal;
  }

  get print(): Api.Context["print"] {
    return (line = "") => void this.writeOut(this.isJson ? this.stderr : this.stdout, `${line}\n`);
  }

  get log(): Api.Log {
    const at = (level: Api.LogLevel) => (message: string) => {
      const text = sanitiseLines(String(message));
      this.caller.onLog?.(level, text);
      if (level === "debug" && this.env.BOSUN_DEBUG !== "1") return;
      writeText(
        this.caller,
        "stderr",
        `${level === "info" ? "" : level === "warn" ? "warning: " : `${level}: `}${text}\n`,
      );
    };
    return Object.assign(at("info"), { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") });
  }

  get source(): Api.Context["source"] {
    return (key) => this.resolution.source(key);
  }

  get defer(): Api.Context["defer"] {
    return (cleanup) => {
      // Reading the signal is what makes main() catch Ctrl-C.
      if (!this.caller.neverAborts) void this.caller.signal;
      this.caller.onCleanup?.();
      this.cleanups.push(cleanup);
    };
  }

  get spinner(): Api.Context["spinner"] {
    return (label) => this.addMeter({ label });
  }

  get progress(): Api.Context["progress"] {
    return (options) => this.addMeter(options);
  }

  get ask(): Ask {
    return askThrough((question) => this.putQuestion(question));
  }

  get handOver(): Api.Context["handOver"] {
    return async (work) => (await import("./hand-over.js")).handOver(work, this);
  }
  /** As with `session`, a plugin may have had this name first. */
  set handOver(value: Api.Context["handOver"]) {
    giveMember(this, "handOver", value);
  }

  /** Runs the synchronous start of a handler. */
  callHandler<T>(start: () => T): T {
    this.isCalling = true;
    try {
      return start();
    } finally {
      this.isCalling = false;
    }
  }

  /** Writes clear of any spinner. False means that the reader is behind. */
  writeOut(stream: Output, data: string | Uint8Array): boolean {
    this.statusBoard?.erase();
    const flowing = !stream.errored && stream.write(data);
    const error: NodeJS.ErrnoException | null = stream.errored;
    // A synchronous loop of prints would never hear the "error" event of a closed pipe. But in a timer nothing would
    // catch this, and only a process of the run's own may be troubled by that.
    if (error && !this.isClosing && (this.isCalling || this.caller.ownProcess)) {
      // If it is stderr's reader that has gone, stdout's is still owed the result.
      const stop = interruption(error.code === "EPIPE" && stream === this.stdout ? 0 : 1);
      throw this.caller.excuse?.(stop) ?? stop;
    }
    return flowing;
  }

  async putQuestion(question: Question, signal?: AbortSignal): Promise<unknown> {
    return (await import("./ask.js")).ask(question, this, signal);
  }

  private addMeter(options: Partial<Api.ProgressOptions>): Api.Progress {
    if (this.caller.meter) return this.caller.meter(options);
    const meter: Meter = { ...options, done: 0 };
    const meters = this.meterSet;
    if (!meters.live) {
      meters.live = new Set();
      if (this.stderr.isTTY && this.env.TERM !== "dumb") {
        const loading = import("../../support/terminal/status.js").then(({ StatusBoard }) => {
          this.statusBoard = new StatusBoard(meters, this);
        });
        this.defer(() => loading.then(() => this.statusBoard?.close()));
      }
    }
    meters.live.add(meter);
    return {
      update: (label) => {
        meter.label = label;
      },
      advance: (amount = 1) => {
        meter.done += amount;
        this.statusBoard?.tick();
      },
      stop: () => {
        if (meters.live?.delete(meter)) this.statusBoard?.erase();
      },
    };
  }
}

function giveMember(ctx: RunContext, name: string, value: unknown): void {
  Object.defineProperty(ctx, name, { value, writable: true, enumerable: true });
}

/** The run behind the context that a handler or a hook was given. */
export function internalsOf(ctx: Api.Context): RunContext {
  return ctx as RunContext;
}
