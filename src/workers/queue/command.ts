import { once } from "node:events";
import { hostname } from "node:os";
import { command } from "../../run/define.js";
import { errorData } from "../../run/report.js";
import type { Context } from "../../tree/context.js";
import { CommandError, UsageError } from "../../tree/errors.js";
import type { App, ValueMap } from "../../tree/node.js";
import { t } from "../../tree/types.js";
import { type Packed, pack, unpack } from "../crossing.js";
import { toFailure } from "../failures.js";
import { moduleUrl } from "../load.js";
import type { End, Executor, Task } from "../messages.js";
import type { Placed } from "../options.js";
import { type Settings, settingsOf } from "../settings.js";
import { Attempt, persist } from "./attempt.js";
import { connect, loadBull, RETRY_MS, type Server, serverAt } from "./redis.js";
import { findCommand } from "./route.js";
import { type Body, decode, encode, LOST, PREFIX, queueName, Store } from "./store.js";

type Claim = [attempt: number, retries: number, body: string, secrets: string, isJob: number];

interface Workplace {
  readonly ctx: Context;
  readonly server: Server;
  readonly settings: Settings;
  readonly store: Store;
  readonly pool: Executor;
}

/** More than one attempt can ever say. */
const MARKS_PER_ATTEMPT = 2 ** 44;

export default command({
  description: "The first Ctrl-C or SIGTERM lets the running commands finish. The second ends them.",
  options: {
    redis: t.string({ secret: true, placeholder: "url", help: "The Redis server; the default is the program's" }),
    concurrency: t.int({ min: 1, max: 1024, help: "Commands to run at once; the default is one for each core" }),
  },
  async run({ redis, concurrency }, ctx) {
    const settings = settingsOf(ctx.program as App);
    const url = redis ?? settings.redis;
    if (!url) throw new UsageError("a worker needs a Redis server. Pass --redis <url>", { code: "no-redis" });
    const server = serverAt(url);
    const size = concurrency ?? settings.processes;
    const client = await connect(server);
    ctx.defer(() => client.disconnect());
    const pool = await (await import("../pool.js")).openPool("process", size, settings);
    await work({ ctx, server, settings, store: new Store(client, settings.queue), pool }, size);
    // Being told to stop is how a worker ends well.
    throw new CommandError("", { code: "stopped", exitCode: 0 });
  },
});

/** Takes tasks from the queue until the signal aborts. */
async function work(place: Workplace, concurrency: number): Promise<void> {
  const { ctx, server, settings, store } = place;
  const { Worker } = await loadBull();
  const serving = new Set<Promise<void>>();
  const take = ({ id }: { id?: string }): Promise<void> => {
    const served = serve(place, id as string).finally(() => serving.delete(served));
    serving.add(served);
    return served;
  };
  const worker = new Worker(queueName(settings.queue), take, {
    connection: { url: server.url, retryStrategy: () => RETRY_MS, disconnectTimeout: 0 },
    prefix: PREFIX,
    concurrency,
    lockDuration: settings.lostTime,
    stalledInterval: Math.ceil(settings.lostTime / 2),
    runRetryDelay: RETRY_MS,
    // BullMQ always hands a stalled task out again. Whether it then runs is decided when it is claimed.
    maxStalledCount: 2 ** 31,
  });
  ctx.defer(async () => {
    if (serving.size) ctx.log(`finishing ${serving.size} running; signal again to end now`);
    // Closing gently needs Redis, and waits for it without limit.
    await worker.close(!serving.size && store.client.status !== "ready");
  });
  let isDown = false;
  worker.on("error", (error) => store.client.status === "ready" && ctx.log.debug(errorData(error).message));
  store.client.on("reconnecting", () => {
    if (!isDown) ctx.log.warn(`lost Redis at ${server.host}; trying again`);
    isDown = true;
  });
  store.client.on("ready", () => {
    ctx.log(`Redis at ${server.host} is back`);
    isDown = false;
  });
  await worker.waitUntilReady();
  ctx.log(`ready for the queue "${settings.queue}" at ${server.host}, ${concurrency} at a time`);
  if (!ctx.signal.aborted) await once(ctx.signal, "abort");
}

/** Makes attempts at a task for as long as the store allows them. */
async function serve(place: Workplace, id: string): Promise<void> {
  const { ctx, settings, store } = place;
  const reader = await persist(() => connect(place.server));
  for (let again = true; again; ) {
    const claim = await persist(() => store.run<Claim | null>("claim", id, settings.lostTime, LOST));
    if (!claim) break;
    const [number, retries, , , isJob] = claim;
    const warning = number > 1 ? `the worker was lost; starting again (attempt ${number} of ${retries + 1})` : "";
    let label = id;
    let end: End;
    let ending: string;
    try {
      const task = await taskOf(claim, ctx);
      label = `${task.path.join(" ") || task.name} (${id})`;
      ctx.log(`started ${label}`);
      end = await new Attempt(store, id, number, isJob === 1, settings.lostTime).run(task, place.pool, reader, warning);
      ending = encode([end], "the result");
    } catch (error) {
      end = { kind: "end", failure: toFailure(error) };
      ending = encode([end]);
    }
    const code = end.failure && (end.failure.code ?? "failed");
    again = (await persist(() => store.run("finish", id, number, ending, Number(code === "worker-crashed")))) === 1;
    ctx.log(`ended ${label}${code ? `: ${code}` : ""}`);
  }
  reader.disconnect();
}

/** Only a handler that this program declares can be run: nothing in Redis names a file. */
async function taskOf([attempt, , text, secrets]: Claim, ctx: Context): Promise<Task> {
  const body = decode<Body>(text);
  const { placement } = ((await findCommand(ctx.program as App, body.route))?.spec.run ?? {}) as Placed;
  if (!placement) {
    const problem = `the worker on ${hostname()} has no handler for "${body.path.join(" ")}"`;
    throw new CommandError(`${problem}. Run the same version of ${body.name} there`, { code: "no-handler" });
  }
  const values = { ...(unpack(body.values) as ValueMap), ...(unpack(decode<Packed>(secrets)) as ValueMap) };
  return {
    ...body,
    module: moduleUrl(placement),
    export: placement.export ?? "default",
    values: pack(values, "values").packed,
    env: undefined,
    cwd: ctx.cwd,
    firstMark: (attempt - 1) * MARKS_PER_ATTEMPT,
  };
}
