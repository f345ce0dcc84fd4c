import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { CommandError } from "../../../core/tree/errors.js";
import { pause } from "../../../support/process/turns.js";
import { RETRY_MS, type Server } from "../../../support/redis/connect.js";
import { RedisFault, trouble } from "../../../support/redis/faults.js";
import { connectPatiently } from "./connection.js";

export interface BusEvents {
  /** The connections are open, for the first time or again. */
  onOpen(): Promise<void>;
  /** They have closed, and whatever was published meanwhile is lost. */
  onClose(): void;
  onMessage(channel: string, message: Buffer): void;
  /** Hears each kind of trouble once, until it is over. */
  onTrouble(problem: string): void;
}

/** So that the members of a large fleet do not all come back at one moment. */
const RETRY_SPREAD_MS = 750;
/** Of the messages that wait for their turn. Members that keep to their windows never come near it. */
const LARGEST_BACKLOG = 64 * 1024 * 1024;

/** A member's two connections to Redis: one for commands and one that listens. They are opened and given up together. */
export class Bus {
  private commands: Redis | undefined;
  private subscriber: Redis | undefined;
  private hangUp = (): void => {};
  private isClosed = false;
  private problem: string | undefined;
  private readonly told = new Set<string>();
  private backlog: [channel: Buffer, message: Buffer][] = [];
  private backlogBytes = 0;
  private lastPublish: Promise<unknown> | undefined;

  constructor(
    private readonly server: Server,
    private readonly channels: readonly string[],
    private readonly events: BusEvents,
  ) {}

  /** Throws while there is no connection. */
  get redis(): Redis {
    if (this.commands) return this.commands;
    throw this.unavailable();
  }

  /** Stays connected until `close`. It resolves once the first attempt has succeeded or failed. */
  open(): Promise<void> {
    return new Promise((onAttempt) => void this.keepOpen(onAttempt));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.lastPublish?.catch(() => {});
    this.hangUp();
  }

  /** Resolves to how many were listening. */
  async publish(channel: string, message: Buffer): Promise<number> {
    const { redis } = this;
    const { stream } = redis;
    // Messages to many members leave in one write.
    if (!stream.writableCorked) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    const published = redis.publish(channel, message);
    this.lastPublish = published;
    return published;
  }

  /** A connection that only listens would never notice that it has gone silent. */
  probe(): void {
    this.subscriber?.ping().catch(() => {});
  }

  /** Notes a failure, and returns it as a command's error. */
  fail(error?: unknown): CommandError {
    if (error instanceof CommandError) return error;
    this.problem = error instanceof RedisFault ? error.message : trouble(this.server, error);
    if (!this.isClosed && !this.told.has(this.problem)) this.events.onTrouble(this.problem);
    this.told.add(this.problem);
    return this.unavailable();
  }

  /** Notes that Redis takes writes. True if there had been trouble. */
  recover(): boolean {
    const hadTrouble = this.problem !== undefined;
    this.problem = undefined;
    this.told.clear();
    return hadTrouble;
  }

  get hasTrouble(): boolean {
    return this.problem !== undefined;
  }

  private unavailable(): CommandError {
    const problem = this.problem ?? `Redis at ${this.server.host} has not answered yet`;
    return new CommandError(`the fleet is out of reach: ${problem}`, { code: "redis-down" });
  }

  private async keepOpen(onAttempt: () => void): Promise<void> {
    while (!this.isClosed) {
      await this.stayConnected(onAttempt).catch((error) => this.fail(error));
      onAttempt();
      await sleep(RETRY_MS + Math.random() * RETRY_SPREAD_MS, undefined, { ref: false });
    }
  }

  private async stayConnected(onOpen: () => void): Promise<void> {
    const clients: Redis[] = [];
    const lost = new Promise<void>((resolve) => {
      this.hangUp = resolve;
    });
    const add = async (): Promise<Redis> => {
      const client = await connectPatiently(this.server);
      clients.push(client.once("close", this.hangUp));
      return client;
    };
    try {
      const [commands, subscriber] = [await add(), await add()];
      subscriber.on("messageBuffer", (channel, message) => this.take(channel, message));
      await subscriber.subscribe(...this.channels);
      if (this.isClosed) return;
      Object.assign(this, { commands, subscriber });
      await this.events.onOpen();
      onOpen();
      await lost;
      this.fail();
    } finally {
      Object.assign(this, { commands: undefined, subscriber: undefined });
      for (const client of clients) client.disconnect();
      this.events.onClose();
    }
  }

  private take(channel: Buffer, message: Buffer): void {
    if (this.backlogBytes > LARGEST_BACKLOG) return;
    // Even an empty message must count, or there could be any number of them.
    const isIdle = !this.backlogBytes;
    this.backlogBytes += channel.length + message.length;
    this.backlog.push([channel, message]);
    if (isIdle) void this.deliver();
  }

  /** In order, and leaving the host its turns when a thousand members answer at once. */
  private async deliver(): Promise<void> {
    while (this.backlog.length) {
      for (const [channel, message] of this.backlog.splice(0)) {
        const paused = pause();
        if (paused) await paused;
        this.events.onMessage(channel.toString(), message);
        this.backlogBytes -= channel.length + message.length;
      }
    }
  }
}
