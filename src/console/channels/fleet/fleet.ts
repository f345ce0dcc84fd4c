import { clearInterval, setInterval } from "node:timers";
import { setTimeout as sleep } from "node:timers/promises";
import { Activity, outsideActivities } from "../../../support/process/activity.js";
import { loadClient } from "../../../support/redis/connect.js";
import type { Hub } from "../../daemon/hub.js";
import type { Listener } from "../connection.js";
import { Bus } from "./bus.js";
import { channelOf, Exchange } from "./exchange.js";
import { serveLink } from "./member.js";
import { BEAT_MS, Presence } from "./presence.js";
import { Sealer } from "./seal.js";
import type { Settings } from "./settings.js";

/** How long a service's start and its stop wait for a Redis that does not answer. */
const PATIENCE_MS = 1000;

/** This process as a member of its fleet: a channel on which other members ask, and the way to ask them. */
export class Fleet {
  readonly presence: Presence;
  readonly exchange: Exchange;
  private readonly bus: Bus;
  private readonly activity: Activity;

  constructor(
    readonly hub: Hub,
    readonly settings: Settings,
  ) {
    const { server, prefix } = settings;
    const sealer = new Sealer(settings);
    this.activity = outsideActivities(
      () => new Activity((error) => hub.faults.report(error, { what: "uncaught error in the fleet" })),
    );
    this.bus = new Bus(server, [channelOf(prefix, sealer.id), channelOf(prefix, "all")], {
      onOpen: () => this.presence.announce().catch(() => {}),
      onClose: () => this.exchange.cutAll(),
      onMessage: (channel, message) => this.activity.enter(() => this.exchange.receive(channel, message)),
      onTrouble: (problem) => hub.faults.report(`${problem}; trying again`, { what: "the fleet is out of reach" }),
    });
    const onRecovery = (): void => hub.log(`the fleet's Redis at ${server.host} is back`);
    this.presence = new Presence(settings, hub.app.version, this.bus, sealer, onRecovery);
    this.exchange = new Exchange(prefix, this.bus, sealer, (link) => serveLink(hub, settings.name, link));
  }

  /** Rejects only if ioredis is missing. Whenever Redis can be reached, now or later, this process is a member. */
  async join(): Promise<Listener> {
    const { bus, presence, exchange } = this;
    await loadClient("the fleet");
    const beat = (): void => {
      bus.probe();
      presence.announce().catch(() => {});
    };
    // This timer keeps the process alive, as another channel's listener does.
    const beating = outsideActivities(() => setInterval(beat, BEAT_MS));
    if (this.hub.options.unref) beating.unref();
    await unlessSlow(new Promise((resolve) => this.activity.enter(() => resolve(bus.open()))));

    let leaving: Promise<void> | undefined;
    const stop = (): void => {
      leaving ??= presence.leave().catch(() => {});
    };
    // A short write leaves at once, so even a process that never closes its server is not taken for a silent member.
    process.on("exit", stop);
    return {
      stop,
      async close() {
        process.off("exit", stop);
        clearInterval(beating);
        exchange.cutAll();
        await unlessSlow(Promise.resolve(leaving).then(() => bus.close()));
      },
    };
  }
}

function unlessSlow(work: Promise<unknown>): Promise<unknown> {
  const done = new AbortController();
  return Promise.race([work, sleep(PATIENCE_MS, undefined, { signal: done.signal })]).finally(() => done.abort());
}
