import type { IRedisClient } from "bullmq";
import { RETRY_MS } from "../../../support/redis/connect.js";
import { turn } from "./turn.js";

export interface Entry {
  readonly position: string;
  readonly text: string;
  /** Only an order can have one. */
  readonly signature: string | undefined;
}

interface Request {
  readonly key: string;
  readonly after: string;
  readonly resolve: (entries: Entry[]) => void;
  readonly reject: (error: unknown) => void;
}

/** Waits on any number of streams with one connection. */
export class Reader {
  private readonly requests = new Set<Request>();
  private isServing = false;
  private isBlocked = false;
  private bellPosition = "0-0";

  /** `ring` adds to the stream `bell` over another connection, which ends a wait so that a new stream can join it. */
  constructor(
    private readonly client: IRedisClient,
    private readonly bell: string,
    private readonly ring: () => Promise<unknown>,
  ) {}

  /** The entries of a stream after one, waiting a moment for some. */
  read(key: string, after: string): Promise<Entry[]> {
    return new Promise((resolve, reject) => {
      this.requests.add({ key, after, resolve, reject });
      // Without the bell, the wait still ends in a moment.
      if (this.isBlocked) this.ring().catch(() => {});
      this.isBlocked = false;
      if (!this.isServing) void this.serve();
    });
  }

  /** A write that changes nothing. Reads alone would go on for ever on a primary that has been replaced. */
  probe(): Promise<unknown> {
    return this.client.del(`${this.bell}:absent`);
  }

  private async serve(): Promise<void> {
    this.isServing = true;
    while (this.requests.size) {
      // All give up together, or each would end the wait of all the others.
      const deadline = performance.now() + RETRY_MS;
      try {
        do await this.deliver(deadline);
        while (this.requests.size && performance.now() < deadline);
        for (const request of [...this.requests]) await this.settle(request, () => request.resolve([]));
      } catch (error) {
        this.isBlocked = false;
        for (const request of [...this.requests]) await this.settle(request, () => request.reject(error));
      }
    }
    this.isServing = false;
  }

  private async deliver(deadline: number): Promise<void> {
    // Redis waits on a stream from one position only, so the oldest request for it goes first.
    const asked = new Map([...this.requests].reverse().map((request) => [request.key, request]));
    const streams = [...asked.values()].map(({ key, after }) => ({ key, id: after }));
    streams.push({ key: this.bell, id: this.bellPosition });
    const wait = { BLOCK: Math.max(1, Math.ceil(deadline - performance.now())), COUNT: 64 };
    this.isBlocked = true;
    const [, reply] = await Promise.all([this.probe(), this.client.xread(streams, wait)]);
    this.isBlocked = false;
    for (const [key, found] of (reply ?? []) as [string, [string, [string, string, string?, string?]][]][]) {
      const entries = found.map(([position, [, text, , signature]]) => ({ position, text, signature }));
      const request = asked.get(key);
      if (request) await this.settle(request, () => request.resolve(entries));
      else this.bellPosition = entries.at(-1)?.position ?? this.bellPosition;
    }
  }

  private async settle(request: Request, answer: () => void): Promise<void> {
    await turn();
    this.requests.delete(request);
    answer();
  }
}
