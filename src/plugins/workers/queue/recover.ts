import { commandAt } from "../../../core/plugin/commands.js";
import { runOf } from "../../../core/plugin/run.js";
import { command } from "../../../core/run/define.js";
import type { JobTicket, StoredJob } from "../../../core/tree/job.js";
import type { Program } from "../../../core/tree/spec.js";
import { unpack } from "../crossing.js";
import { Follower } from "../follower.js";
import type { WorkersOptions } from "../options.js";
import { settingsOf } from "../settings.js";
import { storageOf } from "./job-storage.js";
import { borrowLink } from "./link.js";
import { queueServerAt } from "./redis.js";
import { type Body, decode } from "./store.js";
import { Tracker } from "./tracker.js";

/** The jobs of one scope that Redis holds, oldest first. */
export async function recoverJobs(app: Program, options: WorkersOptions, scope: string): Promise<StoredJob[]> {
  const settings = settingsOf(app, options);
  const server = queueServerAt(settings.redis as string);
  const { store, release } = await borrowLink(server, settings.queue);

  const recover = async (id: string): Promise<StoredJob[]> => {
    const [stored, text, ended] = await store.fields(id, "ticket", "body", "ended");
    if (!stored || !text) return store.run("forget", id, id).then(() => []);
    const ticket = decode<JobTicket>(stored);
    if (ticket.scope !== scope) return [];
    const { route, values, json } = decode<Body>(text);
    const format = (await commandAt(app, route))?.definition.text;
    const follow = command({
      run: (_, ctx) =>
        new Follower(ctx, (hear) => new Tracker(server, settings, id, runOf(ctx).job, hear).start()).result(),
      text: format && ((item) => format(item, unpack(values) as Record<string, unknown>)),
    });
    const endedAt = ended ? Number(ended) : undefined;
    return [{ ticket, json, follow, endedAt, ...storageOf(server, settings, id) }];
  };
  try {
    const found = await Promise.all((await store.jobIds()).map(recover));
    return found.flat().sort((a, b) => a.ticket.startedAt - b.ticket.startedAt);
  } finally {
    release();
  }
}
