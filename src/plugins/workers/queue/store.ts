import { randomBytes } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import type { IRedisClient } from "bullmq";
import { CommandError } from "../../../core/tree/errors.js";
import type { Route } from "../../../core/tree/plugin.js";
import type { Server } from "../../../support/redis/connect.js";
import type { Packed } from "../crossing.js";
import { failed } from "../failures.js";
import type { Assignment } from "../messages.js";
import { type Entry, Reader } from "./reader.js";
import { connectQueue } from "./redis.js";
import { SCRIPTS, type ScriptName } from "./scripts.js";

/**
 * What is stored of an assignment.
 * A worker finds the module in its own tree, and has its own environment and folder.
 */
export type Body = Omit<Assignment, "module" | "export" | "env" | "cwd" | "values"> & {
  /** All but the secret ones, which are stored apart and deleted first. */
  readonly values: Packed;
  readonly route: Route;
};

export const VERSION = 1;
export const PREFIX = "bosun";
/** Of one message. Redis does nothing else while it takes one in. */
const MOST_BYTES = 16 * 1024 * 1024;

/** As a batch of events. */
export const LOST = encode([
  failed("worker-lost", "the worker was lost while it ran this command, which may have done some or all of its work"),
]);

/** BullMQ refuses a colon in a name. */
export function queueName(name: string): string {
  return encodeURIComponent(name);
}

/** `what` names the value, should it be too large. */
export function encode(value: unknown, what = "a message"): string {
  const bytes = serialize(value);
  if (bytes.length <= MOST_BYTES) return bytes.toString("base64");
  const message = `${what} is too large for the queue: the limit is ${MOST_BYTES / 1024 / 1024} MiB`;
  throw new CommandError(message, { code: "too-large" });
}

export function decode<T>(text: string): T {
  return deserialize(Buffer.from(text, "base64"));
}

export async function openStore(server: Server, queue: string): Promise<Store> {
  const client = await connectQueue(server);
  try {
    return new Store(client, await connectQueue(server), queue);
  } catch (error) {
    client.disconnect();
    throw error;
  }
}

/**
 * The assignments of one queue. BullMQ hands their ids to workers; all else is in these keys: a hash for each
 * assignment, a stream of its events and one of its orders, a lease that its worker renews ("beat") and one that its
 * controller does ("watch"), and one set of the ids of background jobs.
 *
 * Three more kinds of key expire soon and hold nothing of a job, so they have no version: the ids on their way to
 * BullMQ ("arriving"), the room that each worker has ("staff"), and a "bell" for each reader.
 */
export class Store {
  private readonly root: string;
  private readonly base: string;
  private readonly reader: Reader;

  constructor(
    readonly client: IRedisClient,
    private readonly blocking: IRedisClient,
    queue: string,
  ) {
    this.root = `${PREFIX}:${queueName(queue)}`;
    this.base = `${this.root}:v${VERSION}`;
    for (const { name, lua } of SCRIPTS) client.defineCommand(`bosun_${name}`, { numberOfKeys: 7, lua });
    const bell = `${this.root}:bell:${randomBytes(8).toString("hex")}`;
    this.reader = new Reader(blocking, bell, () => this.run("ring", "", bell));
  }

  get isConnected(): boolean {
    return this.client.status === "ready" && this.blocking.status === "ready";
  }

  close(): void {
    this.client.disconnect();
    this.blocking.disconnect();
  }

  run<T>(script: ScriptName, id: string, ...args: (string | number)[]): Promise<T> {
    const own = ["", ":events", ":orders", ":beat", ":watch"].map((suffix) => `${this.base}:${id}${suffix}`);
    return this.client.runCommand(`bosun_${script}`, [...own, `${this.base}:jobs`, this.root, ...args]);
  }

  /** The entries of a stream after one, waiting a moment for some. */
  read(id: string, stream: "events" | "orders", after: string): Promise<Entry[]> {
    return this.reader.read(`${this.base}:${id}:${stream}`, after);
  }

  /** Renews a worker's offer to run so many commands at once. It succeeds only if both connections work. */
  announce(worker: string, slots: number, lease: number): Promise<unknown> {
    return Promise.all([this.run("announce", "", worker, slots, lease), this.reader.probe()]);
  }

  jobIds(): Promise<string[]> {
    return this.client.smembers(`${this.base}:jobs`);
  }

  fields(id: string, ...names: string[]): Promise<(string | null)[]> {
    return this.client.hmget(`${this.base}:${id}`, ...names);
  }

  /** Tells the worker at once that no controller is listening. */
  unwatch(id: string): Promise<unknown> {
    return this.client.del(`${this.base}:${id}:watch`);
  }
}
