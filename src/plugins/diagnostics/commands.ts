import { resolve } from "node:path";
import { group } from "../../core/run/define.js";
import { DEFAULT_ROLES } from "../../core/run/roles.js";
import type { Serving } from "../../core/tree/plugin.js";
import type { Child, Listing } from "../../core/tree/spec.js";
import { evalCommand } from "./eval.js";
import { handlesCommand } from "./handles.js";
import { heapSnapshotCommand } from "./heap-snapshot.js";
import { requestsCommand } from "./http/command.js";
import type { DiagnosticsOptions } from "./options.js";
import { allocationsCommand } from "./profile/allocations.js";
import { cpuCommand } from "./profile/cpu.js";
import { announce, ownRegistry } from "./registry.js";
import { stallsCommand } from "./stalls/command.js";
import { DEFAULT_STALL_MS, recordStalls } from "./stalls/recorder.js";
import { topCommand } from "./top.js";
import { summaryCommand } from "./vitals.js";

export function diagGroup(options: DiagnosticsOptions): Child {
  const { roles = DEFAULT_ROLES } = options;
  const viewer: Listing = { mcp: options.mcp === true && { readOnly: true } };
  const operator: Listing = { ...viewer, role: roles[1] ?? roles[0] };
  const admin = roles.at(-1) as string;
  return group({
    commands: {
      summary: summaryCommand(viewer),
      top: topCommand(),
      cpu: cpuCommand(operator),
      allocations: allocationsCommand(operator),
      stalls: stallsCommand(operator),
      requests: requestsCommand(operator),
      handles: handlesCommand(operator),
      "heap-snapshot": heapSnapshotCommand(admin, options.snapshotFolder),
      ...(options.eval && { eval: evalCommand(admin, options.eval) }),
    },
  });
}

/** Starts what must be running before anyone asks: the record of stalls, and the entry for `bosun ps`. */
export function beginServing({ program, socket, defer }: Serving, options: DiagnosticsOptions): void {
  const { stalls = DEFAULT_STALL_MS } = options;
  if (stalls !== false && !(stalls > 0))
    throw new TypeError(`diagnostics(): stalls must be a number of milliseconds, or false, and is ${stalls}`);
  if (stalls) defer(recordStalls(stalls));
  const path = socket && resolve(socket);
  if (path) defer(announce(ownRegistry(), program.name, () => path));
}
