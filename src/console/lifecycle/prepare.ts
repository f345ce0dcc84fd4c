import { setTimeout as sleep } from "node:timers/promises";
import type { Branch } from "../../core/tree/node.js";
import type { HandlerMarks } from "../../core/tree/plugin.js";
import type { Hub } from "../daemon/hub.js";
import { jobsOf } from "../shell/jobs/table.js";
import { loadEngine } from "../shell/patterns.js";

const RETRY_MS = 5000;

/** Loads what commands would otherwise load on first use, when the service may be in no state to. */
export async function prepare(hub: Hub): Promise<void> {
  // What cannot be loaded now fails its own command later, with the reason.
  await Promise.allSettled([loadEngine(), ...preloadsIn(hub.app.root)]);
  if (hub.audit) void followStoredJobs(hub);
}

function preloadsIn(branch: Branch | undefined): unknown[] {
  if (!branch || branch.kind === "lazy") return [];
  const { run, catchAll } = branch.spec;
  const below = [...branch.eager.map((name) => branch.children[name]), catchAll as Branch | undefined];
  return [(run as HandlerMarks | undefined)?.preload?.() ?? [], below.flatMap(preloadsIn)].flat();
}

/** The end of a job from before a restart belongs in the audit log, whether or not anyone asks for the job. */
async function followStoredJobs(hub: Hub): Promise<void> {
  while (!hub.closing) {
    try {
      return await jobsOf({ jobs: hub.jobs, setup: hub.setups.local }).recover();
    } catch {
      await sleep(RETRY_MS, undefined, { ref: false });
    }
  }
}
