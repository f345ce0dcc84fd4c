import type { StatusBoard, Task } from "../../support/terminal/status.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import type { Resolution } from "../parse/values.js";
import type * as Api from "../tree/context.js";
import type { App } from "../tree/node.js";
import { type Caller, interruption } from "./caller.js";

const QUESTION_KINDS = ["text", "password", "confirm", "select", "multiSelect"] as const;

/** All the state of one run. Members are getters, so that a handler pays only for those it uses, and may destructure. */
export class RunContext implements Api.Context {
  /** Whether the handler has looked at its signal, and so may be expected to stop by itself. */
  watchesSignal = false;
  /** Whether the cleanup has begun, which a closed pipe must not cut short. */
  isClosing = false;
  /** Whether the synchronous start of the handler is running. */
  private isCalling = false;
  readonly cleanups: (() => unknown)[] = [];
  private statusBoard: StatusBoard | undefined = undefined;
  private meterSet: Set<Task> | undefined = undefined;

  constructor(
    readonly program: App,
    readonly caller: Caller,
    readonly resolution: Resolution,
    readonly isJson: boolean,
    private readonly ownCwd: string | undefined,
  ) {}

  get path(): readonly string[] {
    return this.resolution.scanner.path;
  }
  get stdin(): Api.Input {
    return this.caller.stdin;
  }
  get stdout(): Api.Output {
    return this.caller.stdout;
  }
  get stderr(): Api.Output {
    return this.caller.stderr;
  }
  get env(): Api.Env {
    return this.caller.env;
  }
  get cwd(): string {
    return this.ownCwd ?? this.caller.cwd;
  }
  get user(): Api.User | undefined {
    return this.caller.user;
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
      this.statusBoard?.erase();
      this.stderr.write(`${level === "info" ? "" : level === "warn" ? "warning: " : `${level}: `}${text}\n`);
    };
    return Object.assign(at("info"), { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") });
  }

  get source(): Api.Context["source"] {
    return (key) => this.resolution.source(key);
  }

  get defer(): Api.Context["defer"] {
    return (cleanup) => {
      // Reading the signal is what makes main() catch Ctrl-C.
      if (!this.caller.steady) void this.caller.signal;
      this.cleanups.push(cleanup);
    };
  }

  get spinner(): Api.Context["spinner"] {
    return (label) => this.addMeter({ label, done: 0 });
  }

  get progress(): Api.Context["progress"] {
    return (options) => this.addMeter({ ...options, done: 0 });
  }

  get ask(): Api.Ask {
    const asker = (kind: Api.Question["kind"]) => (message: string, first?: object, second?: object) =>
      this.putQuestion(
        Array.isArray(first) ? { ...second, kind, message, choices: first } : { ...first, kind, message },
      );
    return Object.fromEntries(QUESTION_KINDS.map((kind) => [kind, asker(kind)])) as unknown as Api.Ask;
  }

  /** Calls a handler with this context, or with a view of it. */
  callHandler<V>(run: (values: V, ctx: Api.Context) => unknown, values: V, view: Api.Context = this): unknown {
    this.isCalling = true;
    try {
      return run(values, view);
    } finally {
      this.isCalling = false;
    }
  }

  /** Writes clear of any spinner. False means that the reader is behind. */
  writeOut(stream: Api.Output, data: string | Uint8Array): boolean {
    this.statusBoard?.erase();
    const flowing = !stream.errored && stream.write(data);
    const error: NodeJS.ErrnoException | null = stream.errored;
    // A synchronous loop of prints would never hear the "error" event of a closed pipe. But in a timer nothing would
    // catch this, and only a process of the run's own may be troubled by that.
    if (error && !this.isClosing && (this.isCalling || this.caller.releaseSignals)) {
      // If it is stderr's reader that has gone, stdout's is still owed the result.
      throw interruption(error.code === "EPIPE" && stream === this.stdout ? 0 : 1);
    }
    return flowing;
  }

  async putQuestion(question: Api.Question): Promise<unknown> {
    const { ask } = await import("./ask.js");
    const resume = this.statusBoard?.pause();
    return ask(question, this.caller).finally(resume);
  }

  private addMeter(task: Task): Api.Progress {
    if (!this.meterSet) {
      const tasks = new Set<Task>();
      this.meterSet = tasks;
      if (this.stderr.isTTY && this.env.TERM !== "dumb") {
        const loading = import("../../support/terminal/status.js").then(({ StatusBoard }) => {
          this.statusBoard = new StatusBoard(tasks, this.stderr);
        });
        this.defer(() => loading.then(() => this.statusBoard?.close()));
      }
    }
    this.meterSet.add(task);
    return {
      update: (label) => {
        task.label = label;
      },
      advance: (amount = 1) => {
        task.done += amount;
        this.statusBoard?.tick();
      },
      stop: () => {
        if (this.meterSet?.delete(task)) this.statusBoard?.erase();
      },
    };
  }
}
