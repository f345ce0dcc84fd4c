import { Readable } from "node:stream";
import type { Env } from "../../support/data/io.js";
import { splitLine } from "../../support/line/split.js";
import { withConsole } from "../../support/process/activity.js";
import type { Question } from "../../support/terminal/questions.js";
import { Capture } from "../../support/text/capture.js";
import { quote } from "../../support/text/sanitise.js";
import type { Caller } from "../run/caller.js";
import { runOnce } from "../run/one-shot.js";
import { report } from "../run/report.js";
import { UsageError } from "../tree/errors.js";
import type { App } from "../tree/node.js";
import type { Outcome } from "../tree/plugin.js";
import type { Program } from "../tree/spec.js";

/** The last argument of `invoke`: the surroundings that the program runs in. */
export interface InvokeOptions {
  /** The default is no input. */
  readonly stdin?: string | Uint8Array | Readable;
  /** The default is an empty environment. */
  readonly env?: Env;
  readonly cwd?: string;
  /** Aborting it interrupts the run, as Ctrl-C would. */
  readonly signal?: AbortSignal;
  /** Answers to `ctx.ask`, in order. Without them there is no terminal to ask on. */
  readonly answers?: readonly unknown[];
}

/** What `invoke` resolves to: how the run ended, and all that it wrote. */
export interface Invocation {
  /** The exit code. */
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
  /** What the handler returned. */
  readonly value: unknown;
  /** What the run failed with. It is not enumerable, so a result can be compared whole without it. */
  readonly error?: unknown;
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
  const { code, value, error } = await withConsole(caller, () =>
    typeof input === "string" ? runTyped(app, input, caller) : runOnce(app, input, caller),
  );
  const result = { code, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString(), value };
  return Object.defineProperty(result, "error", { value: error });
}

async function runTyped(app: App, line: string, caller: Caller): Promise<Outcome> {
  const { pipelines, fault, background } = splitLine(line);
  const [words = [], ...more] = pipelines.flat().filter((stage) => stage.length);
  if (fault || more.length || background) {
    const message =
      fault?.message ?? 'invoke() runs one command. For ";", "|" and "&", invoke "shell" with the line as stdin';
    const error = new UsageError(message, { code: "syntax" });
    report(error, `${app.name}: `, caller);
    return { code: 2, error };
  }
  return runOnce(
    app,
    words.map((word) => word.text),
    caller,
    words.map((word) => word.quoted),
  );
}

function answerFrom(answers: unknown[]): Caller["ask"] {
  return async (question: Question) => {
    if (!answers.length) throw new Error(`invoke() has no answer left for "${question.message}"`);
    const answer = answers.shift();
    return answer === undefined ? undefined : checked(answer, question);
  };
}

/** A test must not pass on an answer that no operator could give. */
function checked(answer: unknown, { kind, message, choices }: Question): unknown {
  const refuse = (given: unknown, expected: string): never => {
    throw new Error(`invoke() cannot answer "${message}" with ${quote(String(given))}: expected ${expected}`);
  };
  if (kind === "confirm" && typeof answer !== "boolean") refuse(answer, "true or false");
  if (!choices) return answer;
  const values = choices.map((choice) => (typeof choice === "string" ? choice : choice.value));
  // A `t.choice` of numbers is asked as strings.
  const choose = (given: unknown): string =>
    values.find((value) => value === (typeof given === "number" ? String(given) : given)) ??
    refuse(given, `one of ${values.join(", ")}`);
  return kind === "multiSelect" ? [answer].flat().map(choose) : choose(answer);
}
