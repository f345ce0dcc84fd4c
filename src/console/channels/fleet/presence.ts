// Bun's global `performance` cannot tell how busy the loop is.
import { performance } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { pause } from "../../../support/process/turns.js";
import type { Bus } from "./bus.js";
import { PROTOCOL, type Sealer } from "./seal.js";
import type { Settings } from "./settings.js";

// Each member renews the key `member:<id>`, which expires, and keeps its id in the set `members`. The key holds what
// the member says of itself, sealed once with each of its secrets.

/** What a member says of itself. */
interface Description {
  readonly name: string;
  readonly labels: Readonly<Record<string, string>>;
  readonly version: string | undefined;
  /** Seconds since its process started. */
  readonly age: number;
  /** The percentage of the time that its event loop was busy, since it last said so. */
  readonly load: number;
}

export interface Member extends Description {
  readonly id: string;
  /** Which of our secrets it has too. */
  readonly secret: number;
  /** Its name, with the start of its id if another has the same. */
  readonly title: string;
}

export interface Roster {
  /** In the order of their names. */
  readonly members: readonly Member[];
  /** Of those that are in Redis and cannot be talked to. */
  readonly warnings: readonly string[];
}

export const BEAT_MS = 4000;
const LIFETIME_MS = 15_000;
/** By then every member has put back what Redis has lost. */
const SETTLE_MS = BEAT_MS + 500;

// In one step, or a member that came back between the look and the removal would be dropped.
const SWEEP = `
local found = {}
local ids = ARGV[2] and redis.call("SRANDMEMBER", KEYS[1], ARGV[2]) or redis.call("SMEMBERS", KEYS[1])
for _, id in ipairs(ids) do
  local text = redis.call("GET", ARGV[1] .. id)
  if text then table.insert(found, id .. " " .. text) else redis.call("SREM", KEYS[1], id) end
end
return table.concat(found, "\\n")`;
/** Each member that joins looks at this many others, so the set stays small even if nobody ever lists it. */
const SWEPT_ON_JOINING = 8;

/** Says that this member is there, and finds out who else is. */
export class Presence {
  private readonly index: string;
  private readonly keyPrefix: string;
  private usage = performance.eventLoopUtilization();
  private hasJoined = false;
  private announcedAt = 0;
  private hasLeft = false;
  /** Until then, on the monotonic clock, Redis may list only some of the members. */
  private settledAt = 0;
  private known = new Map<string, Member>();

  constructor(
    private readonly settings: Settings,
    private readonly version: string | undefined,
    private readonly bus: Bus,
    private readonly sealer: Sealer,
    private readonly onRecovery: () => void,
  ) {
    this.index = `${settings.prefix}:members`;
    this.keyPrefix = `${settings.prefix}:member:`;
  }

  /** Rejects with a command's error. */
  async announce(): Promise<void> {
    if (this.hasLeft) return;
    const { bus, sealer } = this;
    const { redis } = bus;
    const [before, added] = await Promise.all([
      redis.set(this.keyPrefix + sealer.id, this.describe(), "PX", LIFETIME_MS, "GET"),
      redis.sadd(this.index, sealer.id),
      this.hasJoined || redis.eval(SWEEP, 1, this.index, this.keyPrefix, SWEPT_ON_JOINING),
    ]).catch((error) => Promise.reject(bus.fail(error)));
    const now = performance.now();
    const hadTrouble = bus.recover();
    if (hadTrouble) this.onRecovery();
    const wasLost = (before === null || added > 0) && (this.hasJoined || hadTrouble);
    // This member's key may have outlasted an outage, and not that of one whose last beat was earlier.
    const wasLongAway = hadTrouble && now - this.announcedAt > LIFETIME_MS - 2 * BEAT_MS;
    if (wasLost || wasLongAway) this.settledAt = now + SETTLE_MS;
    this.hasJoined = true;
    this.announcedAt = now;
  }

  async leave(): Promise<void> {
    this.hasLeft = true;
    const { redis } = this.bus;
    await Promise.all([redis.del(this.keyPrefix + this.sealer.id), redis.srem(this.index, this.sealer.id)]);
  }

  /**
   * Every member. A list with some missing would let `on all` succeed without them, so this fails while Redis takes no
   * writes, and waits after it has lost its data. Age and load are those of an earlier look, unless `isFresh`.
   */
  async list(signal: AbortSignal, isFresh = false): Promise<Roster> {
    if (this.bus.hasTrouble) await this.announce();
    let roster = await this.read(isFresh);
    if (!this.known.has(this.sealer.id)) await this.announce();
    const wait = this.settledAt - performance.now();
    if (wait > 0) roster = await sleep(wait, undefined, { signal }).then(() => this.read(isFresh));
    return roster;
  }

  private describe(): string {
    const { name, labels, secrets } = this.settings;
    const earlier = this.usage;
    this.usage = performance.eventLoopUtilization();
    const load = Math.round(100 * performance.eventLoopUtilization(this.usage, earlier).utilization) || 0;
    const description: Description = { name, labels, version: this.version, age: Math.round(process.uptime()), load };
    const plain = Buffer.from(JSON.stringify(description));
    const key = this.keyPrefix + this.sealer.id;
    return secrets.map((_, secret) => this.sealer.seal(plain, key, secret).toString("base64")).join(" ");
  }

  /** The members that Redis lists at this moment. */
  async read(isFresh = false): Promise<Roster> {
    const { bus } = this;
    const reply = await bus.redis
      .eval(SWEEP, 1, this.index, this.keyPrefix)
      .catch((error) => Promise.reject(bus.fail(error)));
    const found = new Map<string, Member>();
    const strangers = new Map<string, number>();
    for (const line of reply ? String(reply).split("\n") : []) {
      const [id = "", ...texts] = line.split(" ", 3);
      const member = (!isFresh && this.known.get(id)) || this.open(id, texts);
      if (member) found.set(id, member);
      else {
        const problem = problemOf(texts[0] ?? "");
        strangers.set(problem, (strangers.get(problem) ?? 0) + 1);
      }
      const paused = pause();
      if (paused) await paused;
    }
    this.known = found;
    const warnings = [...strangers].map(
      ([problem, count]) => `${count} ${count === 1 ? "member is" : "members are"} left out, for having ${problem}`,
    );
    return { members: titled([...found.values()]), warnings };
  }

  private open(id: string, texts: readonly string[]): Member | undefined {
    for (const text of texts) {
      const opened = this.sealer.open(Buffer.from(text, "base64"), this.keyPrefix + id);
      if (!opened) continue;
      const description: Description = JSON.parse(opened.plain.toString());
      return { ...description, id, secret: opened.secret, title: description.name };
    }
    return undefined;
  }
}

function problemOf(text: string): string {
  const [protocol = PROTOCOL] = Buffer.from(text.slice(0, 4), "base64");
  return protocol === PROTOCOL ? "another secret" : `version ${protocol} of the fleet's protocol, and not ${PROTOCOL}`;
}

let collator: Intl.Collator | undefined;

/** Tells namesakes apart, and puts web-2 before web-10. */
function titled(members: readonly Member[]): Member[] {
  const counts = new Map<string, number>();
  for (const { name } of members) counts.set(name, (counts.get(name) ?? 0) + 1);
  collator ??= new Intl.Collator("en", { numeric: true });
  const { compare } = collator;
  return members
    .map((member) => (counts.get(member.name) === 1 ? member : { ...member, title: fullTitle(member) }))
    .sort((a, b) => compare(a.title, b.title));
}

/** It selects its member for as long as that lives, even once the namesake has gone. */
export function fullTitle({ name, id }: Member): string {
  return `${name}@${id.slice(0, 6)}`;
}
