import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import type { JobTicket, StoredJob } from "../../../core/tree/job.js";
import type { Node } from "../../../core/tree/node.js";
import { splitLine } from "../../../support/line/split.js";
import { sanitise } from "../../../support/text/sanitise.js";
import { readIn } from "../resolve.js";
import { type JobHost, Session, type Setup } from "../session.js";
import { Job } from "./job.js";

/** Both are for each owner, so that no one's jobs push out another's. */
export const MOST_RUNNING = 32;
const MOST_FINISHED = 32;
const JSON_WORD = { text: "--json", start: 0, end: 0, quoted: false };

/** The jobs of a session's shell or server. The table is made on first use. */
export function jobsOf(session: Pick<Session, "jobs" | "setup">): JobTable {
  session.jobs.table ??= new JobTable(session.jobs, session.setup);
  return session.jobs.table;
}

export class JobTable {
  readonly scope: string;
  private readonly jobs = new Map<number, Job>();
  private lastNumber = 0;
  private recovery: Promise<void> | undefined;
  private isClosing = false;

  constructor(
    private readonly host: JobHost,
    private readonly setup: Setup,
  ) {
    this.scope = host.roles ? "daemon" : `shell:${process.getuid?.() ?? setup.env.USERNAME}@${hostname()}`;
  }

  get all(): Job[] {
    return [...this.jobs.values()].sort((a, b) => a.number - b.number);
  }

  get running(): Job[] {
    return this.all.filter((job) => !job.ending);
  }

  /** A session's own jobs, or with the highest role everyone's. */
  visibleTo(session: Session): Job[] {
    const seesAll = session.user?.role === this.host.roles?.at(-1);
    return this.all.filter((job) => seesAll || owns(session, job));
  }

  /** Whether a session's role is high enough for what a job has done. It may have been started after `enable`. */
  isWithinRole({ user }: Session, { ticket }: Job): boolean {
    const { roles } = this.host;
    if (!roles || user?.role === roles.at(-1)) return true;
    return roles.slice(0, roles.indexOf(user?.role as string) + 1).includes(ticket.role as string);
  }

  /** Lists a job, under the number that it had before if that is free. */
  add(job: Job): void {
    const { number } = job.ticket;
    job.number = number && !this.jobs.has(number) ? number : this.lastNumber + 1;
    this.lastNumber = Math.max(this.lastNumber, job.number);
    this.jobs.set(job.number, job);
    void job.until(() => job.ending).then(() => this.ended(job));
  }

  /** Takes back a job that could not be started after all. */
  withdraw(job: Job): void {
    if (this.jobs.delete(job.number) && job.number === this.lastNumber) this.lastNumber--;
  }

  /** Shows a session, at its prompt, which of its owner's jobs have ended. */
  announce(session: Session): void {
    for (const job of this.jobs.values()) {
      if (!job.ending || !owns(session, job) || (job.isTold && !job.untold.has(session))) continue;
      job.isTold = true;
      job.untold.delete(session);
      if (job.isSeen) continue;
      if (!session.terminal?.overlay) session.terminal?.startLine();
      session.terminal?.write(notice(job, job.state));
    }
  }

  /** Takes up the jobs that earlier processes stored, once. A failure is tried again next time. */
  async recover(): Promise<void> {
    const { app } = this.setup;
    this.recovery ??= Promise.all(app.plugins.map((plugin) => plugin.recoverJobs?.(app, this.scope) ?? [])).then(
      async (found) => {
        const isNew = ({ ticket }: StoredJob): boolean => !this.all.some((job) => isSame(job.ticket, ticket));
        await Promise.all(
          found
            .flat()
            .filter(isNew)
            .map((stored) => this.resume(stored)),
        );
      },
    );
    await this.recovery.catch((error) => {
      this.recovery = undefined;
      throw error;
    });
  }

  /** Gives the jobs that need this process some time to end, and then leaves them all. */
  async close(graceTime = 0): Promise<void> {
    const deadline = Date.now() + graceTime;
    while (Date.now() < deadline && this.running.some((job) => !job.storage)) await sleep(20);
    this.isClosing = true;
    // The outcome of a job that no one has looked at stays on the queue, for the next controller.
    const seen = this.all.filter((job) => job.ending && job.isSeen);
    const forgetting = seen.map((job) => this.drop(job));
    const { running } = this;
    for (const job of running) job.leave();
    await Promise.all([...forgetting, ...running.map((job) => job.until(() => job.ending))]);
  }

  private async resume(storage: StoredJob): Promise<void> {
    const { ticket, follow, json, endedAt } = storage;
    const session = new Session({ ...this.setup, app: { ...this.setup.bareApp, root: follow as Node } });
    const reading = await readIn(session, 0, json ? [JSON_WORD] : []);
    if (this.isClosing) return;
    const job = Object.assign(new Job(ticket, true), { storage, endedAt, isTold: endedAt !== undefined });
    this.add(job);
    const running = job.run(session, reading, splitLine(ticket.line).pipelines[0] ?? []);
    void running.then((ending) => this.host.onRecoveredEnd?.(job, ending));
    // One that has ended must not be listed as running while its output is fetched, unless Redis has gone again.
    if (endedAt) await Promise.race([running, sleep(5000, undefined, { ref: false })]);
  }

  private ended(job: Job): void {
    if (this.isClosing || this.jobs.get(job.number) !== job) return;
    for (const session of job.isTold ? [] : this.host.sessions) {
      if (!session.terminal || !owns(session, job)) continue;
      job.untold.add(session);
      if (!session.running && !session.closing) this.announce(session);
    }
    if (job.loss) {
      // The next look at the queue takes it up again, in the state that it really has.
      this.jobs.delete(job.number);
      this.recovery = undefined;
    }
    const finished = this.all.filter((other) => other.ending && other.ticket.owner === job.ticket.owner);
    finished.sort((a, b) => (a.endedAt as number) - (b.endedAt as number));
    for (const old of finished.slice(0, -MOST_FINISHED)) void this.drop(old);
  }

  private drop(job: Job): Promise<void> | undefined {
    this.jobs.delete(job.number);
    return job.storage?.forget();
  }
}

export function owns(session: Session, job: Job): boolean {
  return job.ticket.owner === session.user?.name;
}

export function notice(job: Job, event: string): string {
  return `[${job.number}] ${event}: ${sanitise(job.ticket.line)}\n`;
}

function isSame(a: JobTicket, b: JobTicket): boolean {
  return a.startedAt === b.startedAt && a.number === b.number && a.owner === b.owner && a.line === b.line;
}
