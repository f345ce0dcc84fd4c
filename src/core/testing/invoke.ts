import { Readable } from "node:stream";
import type { Env } from "../../support/data/io.js";
import { splitLine } from "../../support/line/split.js";
import type { Question } from "../../support/terminal/questions.js";
import { Capture } from "../../support/text/capture.js";
import type { Caller } from "../run/caller.js";
import { runOnce } from "../run/one-shot.js";
import { report } from "../run/report.js";
import { UsageError } from "../tree/errors.js";
import type { App } from "../tree/node.js";
import type { Outcome } from "../tree/plugin.js";
import type { Program } from "../tree/spec.js";

export interface InvokeOptions {
  /** The default is no input. */
  readonly stdin?: string | Uint8Array | Readable;
  /** The default is an empty environment. */
  readonly env?: Env;
  readonly cwd?: string;
  readonly signal?: AbortSignal;
  /** Answers to `ctx.ask`, in order. Without them there is no terminal to ask on. */
  readonly answers?: readonly unknown[];
}

export interface Invocation {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
  /** What the handler returned. */
  readonly value: unknown;
}

/**
 * Runs a program with captured output and no shared state. A string is one typed command, so it may hold quotes and
 * abbreviations; for `;` and `|`, invoke `shell` with the lines as `stdin`.
 */
export async function invoke(
  program: Program,
  input: string | readonly string[],
  options: InvokeOptions = {},
): Promise<Invocation> {
  const { stdin = "", env = {}, cwd = process.cwd(), signal = new AbortController().signal } = options;
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  const caller: Caller = {
    stdin:
      stdin instanceof Readable
        ? stdin
        : Readable.from(stdin.length ? [Buffer.from(stdin)] : [], { objectMode: false }),
    stdout: new Capture((chunk) => stdout.push(Buffer.from(chunk))),
    stderr: new Capture((chunk) => stderr.push(Buffer.from(chunk))),
    env,
    cwd,
    signal,
    get aborted(): boolean {
      return signal.aborted;
    },
    ask: options.answers && answerFrom([...options.answers]),
  };
  const app = program as App;
  const { code, value } = await (typeof input === "string"
    ? runTyped(app, input, caller)
    : runOnce(app, input, caller));
  return { code, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString(), value };
}

async function runTyped(app: App, line: string, caller: Caller): Promise<Outcome> {
  const { pipelines, fault, background } = splitLine(line);
  const [words = [], ...more] = pipelines.flat().filter((stage) => stage.length);
  if (fault || more.length || background) {
    const message =
      fault?.message ?? 'invoke() runs one command. For ";", "|" and "&", invoke "shell" with the line as stdin';
    report(new UsageError(message, { code: "syntax" }), `${app.name}: `, caller);
    return { code: 2 };
  }
  return runOnce(
    app,
    words.map((word) => word.text),
    caller,
    words.map((word) => word.quoted),
  );
}

function answerFrom(answers: unknown[]): Caller["ask"] {
  return async ({ message }: Question) => {
    if (!answers.length) throw new Error(`invoke() has no answer left for "${message}"`);
    return answers.shift();
  };
}
