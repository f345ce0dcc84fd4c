import { UsageError } from "../../core/tree/errors.js";
import { splitLine } from "../../support/line/split.js";
import { pause } from "../../support/process/turns.js";
import { withoutPassword } from "../../support/text/sanitise.js";
import { FILTER, lineOf, readCommand, readIn } from "./resolve.js";
import { type CommandOutcome, MOST_FILTERS, type Outlet, runPipeline } from "./run-pipeline.js";
import { mayHoldSecret } from "./secrets.js";
import type { Session } from "./session.js";

export interface LineOutcome extends CommandOutcome {
  /** Whether the line may be remembered. One that was not read to its end may hold anything. */
  readonly privacy: "open" | "unread" | "secret";
}

/** Runs the commands of a line, up to the first that fails. It never throws, and prints no error. */
export async function runLine(
  session: Session,
  line: string,
  open: (controller: AbortController) => Outlet,
): Promise<LineOutcome> {
  const { pipelines, background, fault = encodingFault(line) } = splitLine(line);
  let outcome: CommandOutcome = { code: 0 };
  if (fault) outcome = { code: 2, error: new UsageError(fault.message, { code: "syntax" }), at: fault.at };
  let privacy: LineOutcome["privacy"] = fault ? "unread" : "open";
  let isLate = false;
  const isLong = pipelines.length > 1 || line.length > 1024;

  for (const pipeline of pipelines) {
    const [words = []] = pipeline;
    if (!words.length) continue;
    if (isLong) await pause();
    const hasFailed = Boolean("error" in outcome && outcome.code);
    // This comes first, since it may change the role that the words are read with.
    const admitting = hasFailed ? undefined : session.admit?.();
    const refusal = admitting && (await admitting.catch((error: unknown) => ({ code: 1, error })));
    const reading = await readCommand(session, words);
    if (isLong) await pause();
    // After a failure the rest is still read, to learn whether it holds a secret.
    const runs = !hasFailed && !session.closing;
    if (runs) {
      const isJob = background && pipeline === pipelines.at(-1);
      const observer = session.observe?.((isFaulty) => lineOf(reading, isFaulty) + (isJob ? " &" : ""));
      const run = (): Promise<CommandOutcome> =>
        isJob
          ? import("./jobs/start.js").then(({ startJob }) => startJob(session, reading, pipeline, open))
          : runPipeline(session, reading, pipeline, open, observer?.begin);
      outcome = { isLate, ...(refusal || (await run())) };
      observer?.end(outcome);
      isLate = true;
    } else if (refusal) outcome = refusal;
    const isUnread = !runs || "error" in reading || outcome.error instanceof UsageError;
    const scanners = [reading.scanner];
    const filters = pipeline.slice(1);
    const isTooMany = filters.length > MOST_FILTERS;
    for (const filterWords of isTooMany ? [] : filters)
      scanners.push((await readIn(session, FILTER, filterWords)).scanner);
    if (isLong) await pause();
    if (isTooMany || scanners.some((scanner) => mayHoldSecret(scanner, isUnread))) privacy = "secret";
    else if (isUnread && privacy === "open") privacy = "unread";
  }
  // A comment is in no pipeline.
  if (line.includes("@") && line.split(/\s/).some((word) => withoutPassword(word) !== word)) privacy = "secret";
  return { privacy, ...outcome };
}

function encodingFault(line: string): { message: string; at: number } | undefined {
  const at = line.indexOf("\ufffd");
  return at < 0 ? undefined : { message: "this is not valid UTF-8 text", at };
}
