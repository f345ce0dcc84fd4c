// What the audit log and the service's log get of each command.

import { errorData } from "../../core/run/report.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import type { Outcome } from "../../core/tree/plugin.js";
import type { Observer, RunningJob } from "../shell/session.js";
import type { AuditFields } from "./audit.js";
import type { Hub } from "./hub.js";
import type { Operator } from "./operator.js";
import type { Channel } from "./options.js";

/** Follows one of an operator's commands, or with `job` one that they have put in the background. */
export function observeCommand(
  operator: Operator,
  describe: (isFaulty: boolean) => string,
  job?: RunningJob,
): Observer {
  const { hub } = operator;
  const role = operator.user?.role as string;
  const start = Date.now();
  // A job outlasts its session, and so needs a watch of its own.
  const stopWatching =
    job &&
    hub.rechecker.watch(operator.identity, (now) => {
      const isAllowed = [now?.role, now?.enableRole].some((one) => hub.rankOf(one) >= hub.rankOf(role));
      if (!isAllowed) job.cancel();
    });

  let accepted: string | undefined;

  return {
    async begin() {
      const line = describe(false);
      accepted = line;
      if (!job) operator.command = line;
      const recorded = operator.record("command-started", { role, command: line });
      if (!hub.options.auditRequired || (await recorded) || /^(exit|quit)$/.test(line)) return;
      throw new CommandError("the audit log cannot be written, so no command may run", { code: "audit-failed" });
    },
    end(outcome) {
      stopWatching?.();
      if (!job) operator.command = undefined;
      const isBug = "error" in outcome && !(outcome.error instanceof CommandError);
      if (!isBug && !hub.audit) return;
      const line = outcome.error instanceof UsageError ? describe(true) : (accepted ?? describe(false));
      if (isBug) operator.logFailure(`"${line}" failed`, outcome.error, line);
      void operator.record("command", { role, line, ...endOf(outcome, Date.now() - start) });
      if (job && hub.audit && hasEnded(outcome)) void job.storage?.claimEnd();
    },
    withdraw: () => stopWatching?.(),
  };
}

/** Records the end of a job that an earlier process started, unless a process has done so. */
export async function recordRecovered({ audit }: Hub, job: RunningJob, outcome: Outcome): Promise<void> {
  if (!audit || !hasEnded(outcome) || !(await job.storage?.claimEnd())) return;
  const { owner = "", role, line, startedAt, origin = { channel: "socket", address: "unknown" } } = job.ticket;
  const milliseconds = (job.endedAt ?? Date.now()) - startedAt;
  const { channel, address } = origin as { channel: Channel; address: string };
  await audit.record({ event: "command", user: owner, channel, address, role, line, ...endOf(outcome, milliseconds) });
}

function endOf({ code, error }: Outcome, milliseconds: number): Partial<AuditFields> {
  return { exitCode: code, error: code ? errorData(error).code : undefined, milliseconds };
}

/** False for a stored job that this process has only stopped following. */
function hasEnded({ code, error }: Outcome): boolean {
  return !code || !["detached", "redis-lost", "redis-down"].includes(errorData(error).code);
}
