import { report } from "../../../core/run/report.js";
import type { Io } from "../../../support/data/io.js";
import type { Terminal } from "../../../support/terminal/terminal.js";
import { interact } from "../interact.js";
import type { Session } from "../session.js";
import type { Job } from "./job.js";
import { jobsOf, notice } from "./table.js";

/** Ends the jobs of a local shell that its operator has left, once they have been warned and have left again. */
export async function leaveShell(session: Session, terminal: Terminal, signal: AbortSignal): Promise<void> {
  const table = jobsOf(session);
  const warned = new Set<Job>();
  while (!signal.aborted) {
    const atRisk = table.running.filter((job) => !job.storage);
    if (atRisk.every((job) => warned.has(job))) break;
    for (const job of atRisk) warned.add(job);
    terminal.startLine();
    terminal.write(`% ${atRisk.length > 1 ? `${atRisk.length} jobs are` : "a job is"} still running. `);
    terminal.write(`Exit again to cancel ${atRisk.length > 1 ? "them" : "it"}\n`);
    session.closing = false;
    await interact(session, terminal);
  }
  for (const job of table.running) terminal.write(notice(job, job.storage ? "left on the queue" : "cancelled"));
  await table.close();
}

/** Waits for the jobs that a script has not seen to their end, and shows them. Resolves to the first bad exit code. */
export async function finishScript(session: Session, io: Io): Promise<number> {
  const table = jobsOf(session);
  let code = 0;
  for (const job of table.all.filter((one) => !one.isSeen && !one.isRecovered)) {
    await job.show(io, true);
    const failure = job.failure();
    if (io.signal.aborted || !failure) continue;
    report(failure, `${session.setup.app.name}: `, io);
    code ||= failure.exitCode;
  }
  return code;
}
