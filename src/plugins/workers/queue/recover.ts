import type { RunContext } from "../../../core/run/context.js";
import type { App, NodeSpec, ValueMap } from "../../../core/tree/node.js";
import { unpack } from "../crossing.js";
import { Follower } from "../follower.js";
import { settingsOf } from "../settings.js";
import { jobOf, type Ticket } from "../ticket.js";
import { connect, serverAt } from "./redis.js";
import { findCommand } from "./route.js";
import { type Body, decode, Store } from "./store.js";
import { forget, Tracker } from "./tracker.js";

/** A job that an earlier controller left on the queue. */
export interface Recovered {
  readonly ticket: Ticket;
  readonly forget: () => Promise<void>;
  readonly endedAt: number | undefined;
  readonly json: boolean;
  /** A command that follows the job from its start, and shows its result as the real one does. */
  readonly spec: NodeSpec;
}

/** The jobs of one scope that Redis holds, oldest first. */
export async function recoverJobs(app: App, scope: string): Promise<Recovered[]> {
  const settings = settingsOf(app);
  const server = serverAt(settings.redis as string);
  const client = await connect(server);
  const store = new Store(client, settings.queue);

  const recover = async (id: string): Promise<Recovered[]> => {
    const [stored, text, ended] = await store.fields(id, "ticket", "body", "ended");
    if (!stored || !text) return store.run("forget", id, id).then(() => []);
    const ticket = decode<Ticket>(stored);
    if (ticket.scope !== scope) return [];
    const { route, values, json } = decode<Body>(text);
    const format = (await findCommand(app, route))?.spec.text;
    const spec: NodeSpec = {
      run: (_, ctx) =>
        new Follower(ctx as RunContext, (hear) => new Tracker(server, settings, id, jobOf(ctx), hear).start()).result(),
      text: format && ((item) => format(item, unpack(values) as ValueMap)),
    };
    const endedAt = ended ? Number(ended) : undefined;
    return [{ ticket, json, spec, endedAt, forget: () => forget(server, settings, id) }];
  };
  try {
    const found = await Promise.all((await store.jobIds()).map(recover));
    return found.flat().sort((a, b) => a.ticket.startedAt - b.ticket.startedAt);
  } finally {
    client.disconnect();
  }
}
