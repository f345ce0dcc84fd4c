import { deserialize, serialize } from "node:v8";
import type { IRedisClient } from "bullmq";
import { CommandError } from "../../../core/tree/errors.js";
import type { Route } from "../../../core/tree/plugin.js";
import type { Packed } from "../crossing.js";
import { failed } from "../failures.js";
import type { Assignment } from "../messages.js";
import { RETRY_MS } from "./redis.js";
import { SCRIPTS, type ScriptName } from "./scripts.js";

/** What is stored of an assignment. A worker finds the module in its own tree, and has its own environment and folder. */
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

/**
 * The assignments of one queue. BullMQ hands their ids to workers; all else is in these keys:
 * a hash for each assignment, a stream of its events and one of its orders, a lease that its worker renews ("beat") and one
 * that its controller does ("watch"), and one set of the ids of background jobs.
 */
export class Store {
  private readonly base: string;

  constructor(
    readonly client: IRedisClient,
    queue: string,
  ) {
    this.base = `${PREFIX}:${queueName(queue)}:v${VERSION}`;
    for (const { name, lua } of SCRIPTS) client.defineCommand(`bosun_${name}`, { numberOfKeys: 6, lua });
  }

  run<T>(script: ScriptName, id: string, ...args: (string | number)[]): Promise<T> {
    const own = ["", ":events", ":orders", ":beat", ":watch"].map((suffix) => `${this.base}:${id}${suffix}`);
    return this.client.runCommand(`bosun_${script}`, [...own, `${this.base}:jobs`, ...args]);
  }

  /** The entries of a stream after one, waiting a moment for some. `reader` is a connection that may be blocked. */
  async read(
    reader: IRedisClient,
    id: string,
    stream: "events" | "orders",
    after: string,
  ): Promise<{ position: string; text: string }[]> {
    const key = `${this.base}:${id}:${stream}`;
    const reply = await reader.xread([{ key, id: after }], { BLOCK: RETRY_MS, COUNT: 64 });
    const entries: [string, [string, string]][] = reply?.[0]?.[1] ?? [];
    return entries.map(([position, [, text]]) => ({ position, text }));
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
