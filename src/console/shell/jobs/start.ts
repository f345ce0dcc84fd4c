import { actionOf } from "../../../core/run/dispatch.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import type { HandlerMarks } from "../../../core/tree/plugin.js";
import type { Pipeline } from "../../../support/line/split.js";
import { namesContext } from "../contexts.js";
import { BUILT_IN, FILTER, lineOf, type Reading, readIn } from "../resolve.js";
import { MOST_FILTERS, type Outlet, runPipeline } from "../run-pipeline.js";
import { maskedLine } from "../secrets.js";
import { Session } from "../session.js";
import { type Ending, Job } from "./job.js";
import { jobsOf, MOST_RUNNING, notice, owns } from "./table.js";

/** Starts a command as a job. A mistake in its words is reported as in the foreground, and makes no job. */
export async function startJob(
  session: Session,
  reading: Reading,
  pipeline: Pipeline,
  open: (controller: AbortController) => Outlet,
): Promise<Ending> {
  const isRefused = "error" in reading || pipeline.length - 1 > MOST_FILTERS;
  if (isRefused || actionOf(reading.scanner) !== "run") return runPipeline(session, reading, pipeline, open);
  if (reading.depth === BUILT_IN || namesContext(reading)) {
    const message = `${reading.depth === BUILT_IN ? "a built-in" : "a context"} cannot run in the background`;
    return { code: 2, error: new UsageError(message, { code: "syntax" }) };
  }
  const controller = new AbortController();
  const outlet = open(controller);
  session.running = controller;
  const ending = await launch(session, reading, pipeline, outlet, controller.signal);
  await outlet.finish?.();
  session.running = undefined;
  return ending;
}

async function launch(
  session: Session,
  reading: Reading,
  pipeline: Pipeline,
  outlet: Outlet,
  signal: AbortSignal,
): Promise<Ending> {
  const { setup, user } = session;
  const table = jobsOf(session);
  // Jobs from before a restart keep their numbers. But a local script counts on its own jobs being 1, 2 and so on.
  if (user || session.terminal) await table.recover().catch(() => {});
  const filters = await Promise.all(pipeline.slice(1).map((words) => readIn(session, FILTER, words)));
  const line = [reading, ...filters].map(({ scanner }) => maskedLine(scanner, false)).join(" | ");
  if (signal.aborted) return { code: 130, error: signal.reason };
  const job = new Job({
    scope: table.scope,
    number: 0,
    owner: user?.name,
    role: user?.role,
    line,
    startedAt: Date.now(),
    origin: session.origin && { channel: session.origin.channel, address: session.origin.address },
  });

  const observer = session.observe?.((isFaulty) => lineOf(reading, isFaulty), job);
  let begin = (): void => {};
  const begun = new Promise<void>((resolve) => {
    begin = resolve;
  });
  let hasBegun = false;
  const onBegin = async (): Promise<void> => {
    if (table.running.filter((other) => owns(session, other)).length >= MOST_RUNNING)
      throw new CommandError(`too many jobs are running: the limit is ${MOST_RUNNING}`, { code: "busy" });
    table.add(job);
    job.ticket = { ...job.ticket, number: job.number };
    await observer?.begin();
    hasBegun = true;
    begin();
    // The job's number is shown before a handler that never waits can hold it back.
    await new Promise(setImmediate);
  };
  const own = new Session(setup);
  Object.assign(own, { user, refusal: session.refusal, onLog: session.onLog, starter: session });

  const cancel = (): void => job.cancel();
  signal.addEventListener("abort", cancel);
  const running = job.run(own, reading, pipeline, onBegin);
  await Promise.race([begun, running]);
  // To say that a job has started on the queue is to promise that it will outlast this process.
  const isQueued = (reading.scanner.node.spec.run as HandlerMarks | undefined)?.storesJob;
  if (isQueued) await job.until(() => job.storage ?? job.ending);
  signal.removeEventListener("abort", cancel);
  if (!hasBegun || (isQueued && !job.storage)) {
    table.withdraw(job);
    observer?.withdraw();
    return running;
  }
  void job.until(() => job.ending).then(() => observer?.end(job.ending as Ending));
  outlet.stderr.write(notice(job, "started"));
  return { code: 0 };
}
