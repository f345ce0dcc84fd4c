import { command, group } from "../../../core/run/define.js";
import { errorData, report } from "../../../core/run/report.js";
import type { Context } from "../../../core/tree/context.js";
import { CommandError } from "../../../core/tree/errors.js";
import { t } from "../../../core/tree/types.js";
import { sessionOf } from "../session.js";
import type { Job } from "./job.js";
import { jobsOf, notice, owns } from "./table.js";

const args = { job: t.int({ optional: true, help: "Its number; the default is your newest" }) };

const output = command({
  summary: "Show what a job has written so far",
  args,
  async run({ job: number }, ctx) {
    const job = await find(number, ctx);
    await job.show(ctx, false);
    if (job.state === "failed") report(job.failure(), "% ", ctx);
  },
});

const wait = command({
  summary: "Show a job's output until it ends",
  description: "It ends with the job's exit code. Ctrl-C stops the waiting, and not the job.",
  args,
  async run({ job: number }, ctx) {
    const job = await find(number, ctx);
    await job.show(ctx, true);
    const failure = job.failure();
    if (failure && !ctx.signal.aborted) throw failure;
  },
});

const cancel = command({
  summary: "Stop a job",
  args,
  async run({ job: number }, ctx) {
    const job = await find(number, ctx);
    if (job.ending) throw new CommandError(`job ${job.number} has already ended`, { code: "job-ended" });
    const position = job.output.end;
    job.cancel();
    await job.show(ctx, true, position);
    if (job.loss) throw job.failure();
    return job.ending && notice(job, job.state);
  },
});

export default group({
  description: 'End a line with "&" to run its last command as a job.',
  commands: { output, wait, cancel },
  async run(_, ctx) {
    return (await visibleJobs(ctx)).map(({ number, state, ticket, ending, endedAt = Date.now() }) => ({
      job: number,
      ...(ticket.owner !== undefined && { user: ticket.owner }),
      state,
      exit: ending?.code,
      seconds: Math.max(0, Math.round((endedAt - ticket.startedAt) / 1000)),
      line: ticket.line,
    }));
  },
});

async function visibleJobs(ctx: Context): Promise<Job[]> {
  const session = sessionOf(ctx);
  const table = jobsOf(session);
  await table.recover().catch((error) => ctx.log.warn(`jobs on the queue may be missing: ${errorData(error).message}`));
  return table.visibleTo(session);
}

async function find(number: number | undefined, ctx: Context): Promise<Job> {
  const session = sessionOf(ctx);
  const jobs = await visibleJobs(ctx);
  const own = jobs.filter((one) => owns(session, one)).sort((a, b) => a.ticket.startedAt - b.ticket.startedAt);
  const job = number === undefined ? own.at(-1) : jobs.find((one) => one.number === number);
  if (!job) {
    const message = number === undefined ? "you have no jobs" : `there is no job ${number}`;
    throw new CommandError(message, { code: "no-such-job" });
  }
  if (jobsOf(session).isWithinRole(session, job)) return job;
  throw new CommandError(`job ${job.number} needs the role ${job.ticket.role}`, { code: "access-denied" });
}
