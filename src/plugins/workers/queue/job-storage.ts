import type { JobStorage } from "../../../core/tree/job.js";
import type { Settings } from "../settings.js";
import { connect, type Server } from "./redis.js";
import { Store } from "./store.js";

/** What Redis holds of a job. If it cannot be reached, the job expires, and its end is audited twice rather than never. */
export function storageOf(server: Server, settings: Settings, id: string): JobStorage {
  const run = async (script: "forget" | "claimEnd"): Promise<unknown> => {
    const client = await connect(server);
    return new Store(client, settings.queue).run(script, id, id).finally(() => client.disconnect());
  };
  return {
    forget: async () => void (await run("forget").catch(() => {})),
    claimEnd: () => run("claimEnd").then(Boolean, () => true),
  };
}
