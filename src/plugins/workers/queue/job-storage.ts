import type { JobStorage } from "../../../core/tree/job.js";
import type { Server } from "../../../support/redis/connect.js";
import type { Settings } from "../settings.js";
import { borrowLink } from "./link.js";

/**
 * What Redis holds of a job. If it cannot be reached, the job expires, and its end is audited twice rather than never.
 */
export function storageOf(server: Server, settings: Settings, id: string): JobStorage {
  const run = async (script: "forget" | "claimEnd"): Promise<unknown> => {
    const { store, release } = await borrowLink(server, settings.queue);
    return store.run(script, id, id).finally(release);
  };
  return {
    forget: async () => void (await run("forget").catch(() => {})),
    claimEnd: () => run("claimEnd").then(Boolean, () => true),
  };
}
