import { reasonOf } from "../../core/run/caller.js";
import { errorData, neverFinished, report } from "../../core/run/report.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import { pause } from "../../support/process/turns.js";
import { encodingOf } from "../../support/text/decode.js";
import { drained } from "../../support/text/drained.js";
import { sanitise } from "../../support/text/sanitise.js";
import { answerTrailingQuestion, tooLong } from "./interact.js";
import { runLine } from "./run-line.js";
import type { CommandOutcome, Outlet } from "./run-pipeline.js";
import type { Session } from "./session.js";

export interface ScriptOptions {
  /** Says where a line is, for an error's message. */
  readonly locate: (line: number) => string;
  readonly keepGoing?: boolean;
  readonly signal: AbortSignal;
}

/** Runs lines with no prompts. Resolves to the exit code of the first that failed. */
export async function runScript(
  session: Session,
  source: AsyncIterable<Uint8Array | string> | Iterable<string>,
  outlet: Outlet,
  { locate, keepGoing, signal }: ScriptOptions,
): Promise<number> {
  const { app, lineLimit } = session.setup;
  const { env } = session;
  let stop = (): void => {};
  const stopped = new Promise<undefined>((resolve) => {
    stop = () => {
      session.closing = true;
      session.running?.abort(signal.reason);
      resolve(undefined);
    };
  });
  let code = 0;
  const run = async (): Promise<void> => {
    let number = 0;
    for await (const line of readLines(source, lineLimit)) {
      number++;
      const paused = pause();
      if (paused) await paused;
      if (session.closing) return;
      const outcome = await runScriptLine(session, line, outlet);
      code ||= outcome.code;
      const isStuck = signal.reason?.code === "never-finished";
      if (outcome.code && (isStuck || !signal.aborted)) {
        let error = isStuck ? neverFinished(outcome.scanner?.path ?? []) : outcome.error;
        if (!errorData(error).message) error = new CommandError(`failed with exit code ${outcome.code}`);
        report(error, `${app.name}: ${sanitise(locate(number))}`, { stderr: outlet.stderr, env }, outcome.scanner);
      }
      if (session.closing || (outcome.code && !keepGoing)) return;
      for (const stream of [outlet.stdout, outlet.stderr]) if (stream.writableNeedDrain) await drained(stream, signal);
    }
  };

  signal.addEventListener("abort", stop);
  const running = run();
  // A command gets time to clean up, but input that may never come is not waited for.
  await Promise.race([running, stopped.then(() => session.running && running)]).finally(() =>
    signal.removeEventListener("abort", stop),
  );
  running.catch(() => {});
  return signal.aborted ? reasonOf(signal).exitCode : code || (await session.strayExitCode());
}

/** Runs a line, or answers its `?`. Undefined stands for a line that was too long. */
export async function runScriptLine(
  session: Session,
  line: string | undefined,
  outlet: Outlet,
): Promise<CommandOutcome> {
  if (line === undefined)
    return { code: 2, error: new UsageError(tooLong(session.setup.lineLimit), { code: "too-long" }) };
  const help = await answerTrailingQuestion(session, line);
  if (help === undefined || help.startsWith("%")) return runLine(session, line, () => outlet);
  outlet.stdout.write(help);
  return { code: 0 };
}

/** The lines of a text as people save it, as they arrive. One that is too long comes as undefined, and is never held. */
async function* readLines(source: Parameters<typeof runScript>[1], limit: number): AsyncIterable<string | undefined> {
  let rest = "";
  let skipping = false;
  let afterReturn = false;
  for await (const text of decode(source)) {
    const parts: string[] = (afterReturn && text[0] === "\n" ? text.slice(1) : text).split(/\r\n?|\n/);
    afterReturn = text ? text.endsWith("\r") : afterReturn;
    for (const [index, part] of parts.entries()) {
      if (!skipping) rest += part;
      const isEnded = index < parts.length - 1;
      if (rest.length > limit || (isEnded && Buffer.byteLength(rest) > limit)) {
        rest = "";
        skipping = true;
        yield undefined;
      }
      if (!isEnded) break;
      if (!skipping) yield rest;
      rest = "";
      skipping = false;
    }
  }
  // DOS editors end a file with Ctrl-Z.
  if (rest && rest !== "\x1a") yield Buffer.byteLength(rest) > limit ? undefined : rest;
}

async function* decode(source: Parameters<typeof runScript>[1]): AsyncIterable<string> {
  let head = Buffer.alloc(0);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of source) {
    head = Buffer.concat([head, Buffer.from(chunk)]);
    if (!decoder && head.length < 2) continue;
    decoder ??= new TextDecoder(encodingOf(head));
    yield decoder.decode(head, { stream: true });
    head = Buffer.alloc(0);
  }
  yield (decoder ?? new TextDecoder()).decode(head);
}
