import type { Context, Log, LogLevel } from "../../../core/tree/context.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import type { Program } from "../../../core/tree/spec.js";
import type { Env, Input, Output } from "../../../support/data/io.js";
import { type Ask, askThrough, type Question } from "../../../support/terminal/questions.js";
import { askUntilValid } from "../../../support/terminal/validate.js";
import { pack } from "../crossing.js";
import type { Assignment } from "../messages.js";
import type { DistantCaller } from "./caller.js";
import { Meters } from "./meters.js";

/**
 * The context of a handler in a worker. There is no tree here, so the assignment answers for the program and the parse.
 */
export class WorkerContext implements Context {
  readonly program: Program;
  readonly path: readonly string[];
  readonly env: Env;
  readonly cwd: string;
  readonly user: Context["user"];
  /** Whether the handler has looked at its signal, and so may be expected to stop by itself. */
  watchesSignal = false;
  readonly cleanups: (() => unknown)[] = [];
  private meters: Meters | undefined;

  constructor(
    private readonly assignment: Assignment,
    readonly caller: DistantCaller,
  ) {
    this.program = { name: assignment.name, version: assignment.version, main: refuseToRun, run: refuseToRun };
    this.path = assignment.path;
    this.env = assignment.env ?? process.env;
    this.cwd = assignment.cwd;
    this.user = assignment.user;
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
  get signal(): AbortSignal {
    this.watchesSignal = true;
    return this.caller.signal;
  }

  get log(): Log {
    const at = (level: LogLevel) => (text: string) => {
      const message = String(text);
      this.caller.outbox.say({ kind: "log", level, message }, message.length);
    };
    return Object.assign(at("info"), { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") });
  }

  get ask(): Ask {
    const put = async (question: Question): Promise<unknown> =>
      this.caller.request(pack(question, "question").packed.value as Question);
    const giveUp = (message: string): Error => new UsageError(message, { code: "invalid-value" });
    return askThrough((question) => askUntilValid(question, put, giveUp));
  }

  readonly print: Context["print"] = (line = "") =>
    void (this.assignment.json ? this.stderr : this.stdout).write(`${line}\n`);
  readonly source: Context["source"] = (key) =>
    Object.hasOwn(this.assignment.sources, key) ? this.assignment.sources[key] : undefined;
  readonly defer: Context["defer"] = (cleanup) => void this.cleanups.push(cleanup);
  readonly spinner: Context["spinner"] = (label) => this.openMeters().add({ label });
  readonly progress: Context["progress"] = (options) => this.openMeters().add(options);
  readonly handOver: Context["handOver"] = refuseToHandOver;

  private openMeters(): Meters {
    this.meters ??= new Meters((meters) => {
      this.caller.post({ kind: "meters", meters });
      // This is how a busy loop that reports its progress comes to see its signal.
      this.caller.poll?.();
    });
    return this.meters;
  }
}

async function refuseToHandOver(): Promise<never> {
  throw new CommandError('cannot hand over the terminal from a worker. Give the command the executor "inline"', {
    code: "no-terminal",
  });
}

async function refuseToRun(): Promise<never> {
  throw new Error("ctx.program cannot be run from a worker");
}
