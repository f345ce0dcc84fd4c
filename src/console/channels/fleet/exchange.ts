import { randomUUID } from "node:crypto";
import { clearInterval, clearTimeout, setInterval, setTimeout } from "node:timers";
import type { Bus } from "./bus.js";
import { Link, type Piece, TICK_MS } from "./link.js";
import type { Member } from "./presence.js";
import type { Sealer } from "./seal.js";

// How a link is made. The asker knocks, with a call's fresh id. The member accepts, with a fresh nonce. The asker's first
// bytes then carry both, and are the request and the go-ahead in one.
//
// The asker sends nothing to a member that has not accepted in time, so a silent one has nothing to run, whatever its
// clock says. A member takes each nonce once, and only for a moment, so a request that Redis repeats or holds back is
// dropped. Each end times this on its own monotonic clock, and no time is ever sent.

type Head = { readonly call: string } & (
  | { readonly type: "knock"; readonly window: number }
  | { readonly type: "accept"; readonly nonce: string }
  // A member may call itself, so the direction is part of each message.
  | ({ readonly type: "piece"; readonly nonce: string; readonly from: Side } & Piece)
  | { readonly type: "cut"; readonly nonce: string; readonly from: Side }
);
type Side = "asker" | "member";
type Peer = Pick<Member, "id" | "secret">;

/** Hears of each member once: with its link, or with none if it was silent. */
export type OnAnswer = (member: Member, link: Link | undefined) => void;

interface Call {
  readonly waiting: Map<string, Member>;
  readonly window: number;
  readonly onAnswer: OnAnswer;
  /** Counts those that are still waited for as silent. */
  end(): void;
}

export const ACCEPT_MS = 3000;
/** What all the members of a call may have on its way. Redis drops a subscriber that stays 8 MB behind. */
const CALL_WINDOW = 4 * 1024 * 1024;
const [SMALLEST_WINDOW, LARGEST_WINDOW] = [2048, 256 * 1024];
const MOST_ACCEPTED = 1000;
const NOTHING = Buffer.alloc(0);

/** Makes links to other members, and takes those that they make. */
export class Exchange {
  private readonly calls = new Map<string, Call>();
  /** The knocks whose go-ahead may still come, oldest first. */
  private readonly accepted = new Map<string, { nonce: string; window: number; until: number }>();
  private readonly links = new Map<string, Link>();
  private ticker: NodeJS.Timeout | undefined;

  constructor(
    private readonly prefix: string,
    private readonly bus: Bus,
    private readonly sealer: Sealer,
    private readonly onLink: (link: Link) => void,
  ) {}

  /** Knocks at each member, or with `isEveryone` at all at once. The returned function stops waiting for answers. */
  call(members: readonly Member[], isEveryone: boolean, onAnswer: OnAnswer): () => void {
    const call = randomUUID();
    const window = Math.max(SMALLEST_WINDOW, Math.min(Math.floor(CALL_WINDOW / members.length), LARGEST_WINDOW));
    const waiting = new Map(members.map((member) => [member.id, member]));
    const end = (): void => {
      clearTimeout(timer);
      if (this.calls.delete(call)) for (const member of waiting.values()) onAnswer(member, undefined);
    };
    const timer = setTimeout(end, ACCEPT_MS);
    this.calls.set(call, { waiting, window, onAnswer, end });

    const secrets = new Set(members.map(({ secret }) => secret));
    const doors = isEveryone ? [...secrets].map((secret) => ({ id: "all", secret })) : members;
    for (const door of doors) this.tell(door, { type: "knock", call, window });
    return end;
  }

  receive(channel: string, sealed: Buffer): void {
    const opened = this.sealer.open(sealed, channel);
    if (!opened) return;
    const { sender, secret, plain } = opened;
    const peer = { id: sender, secret };
    const headEnd = plain.indexOf("\n");
    const head: Head = JSON.parse(plain.toString("utf8", 0, headEnd));
    if (head.type === "knock") this.accept(peer, head.call, head.window);
    else if (head.type === "accept") this.goAhead(peer, head.call, head.nonce);
    else if (head.type === "cut") this.links.get(linkKey(opposite(head.from), head.nonce, peer))?.drop();
    else if (head.type === "piece") this.linkFor(peer, head)?.receive(head, plain.subarray(headEnd + 1));
  }

  /** Closes every link, for when messages may have been lost. */
  cutAll(): void {
    this.accepted.clear();
    for (const link of this.links.values()) link.destroy();
  }

  private accept(asker: Peer, call: string, window: number): void {
    const now = performance.now();
    for (const [key, { until }] of this.accepted) {
      if (until > now) break;
      this.accepted.delete(key);
    }
    // During a rotation, a knock at all comes once for each secret.
    if (this.accepted.has(asker.id + call) || this.accepted.size >= MOST_ACCEPTED) return;
    const nonce = randomUUID();
    this.accepted.set(asker.id + call, { nonce, window, until: now + ACCEPT_MS });
    this.tell(asker, { type: "accept", call, nonce });
  }

  private goAhead(peer: Peer, id: string, nonce: string): void {
    const call = this.calls.get(id);
    const member = call?.waiting.get(peer.id);
    if (!call || !member) return;
    call.waiting.delete(peer.id);
    if (!call.waiting.size) call.end();
    call.onAnswer(member, this.open("asker", peer, { call: id, nonce }, call.window));
  }

  /** The link that a piece belongs to. A go-ahead that is in time makes one. */
  private linkFor(peer: Peer, { call, nonce, from }: Extract<Head, { type: "piece" }>): Link | undefined {
    const side = opposite(from);
    const known = this.links.get(linkKey(side, nonce, peer));
    if (known) return known;
    const knock = side === "member" ? this.accepted.get(peer.id + call) : undefined;
    if (knock?.nonce !== nonce || performance.now() > knock.until)
      return void this.tell(peer, { type: "cut", call, nonce, from: side });
    this.accepted.delete(peer.id + call);
    const link = this.open(side, peer, { call, nonce }, knock.window);
    this.onLink(link);
    return link;
  }

  private open(from: Side, peer: Peer, names: { call: string; nonce: string }, window: number): Link {
    const key = linkKey(from, names.nonce, peer);
    const send = async (piece: Piece, bytes: Buffer): Promise<boolean> =>
      (await this.send(peer, { type: "piece", from, ...names, ...piece }, bytes)) > 0;
    const release = (isCut: boolean): void => {
      this.links.delete(key);
      if (isCut) this.tell(peer, { type: "cut", from, ...names });
    };
    const link = new Link({ send, release }, window);
    this.links.set(key, link);
    this.ticker ??= setInterval(() => this.tick(), TICK_MS).unref();
    return link;
  }

  private tick(): void {
    for (const link of this.links.values()) link.tick();
    if (this.links.size) return;
    clearInterval(this.ticker);
    this.ticker = undefined;
  }

  /** If it cannot be sent, the other end finds that out by its silence. */
  private tell(peer: Peer, head: Head): void {
    this.send(peer, head, NOTHING).catch(() => {});
  }

  private send({ id, secret }: Peer, head: Head, bytes: Buffer): Promise<number> {
    const channel = channelOf(this.prefix, id);
    const plain = Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), bytes]);
    return this.bus.publish(channel, this.sealer.seal(plain, channel, secret));
  }
}

/** Where a member listens, or with "all" where every one does. */
export function channelOf(prefix: string, id: string): string {
  return `${prefix}:to:${id}`;
}

function linkKey(side: Side, nonce: string, peer: Peer): string {
  return `${side} ${nonce} ${peer.id}`;
}

function opposite(side: Side): Side {
  return side === "asker" ? "member" : "asker";
}
