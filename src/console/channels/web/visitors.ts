import { isUtf8 } from "node:buffer";
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Identity } from "../../daemon/access.js";
import type { Origin } from "../../daemon/connection.js";
import type { Hub } from "../../daemon/hub.js";
import { busy, Refusal } from "./http.js";

/** How long a password that was right is taken to be so, without another hash or another call of `auth`. */
const PROOF_MS = 60_000;
const MOST_PROOFS = 1000;

/** The last password that a user sent from one address. */
interface Proof {
  readonly digest: Buffer;
  readonly identity: Promise<Identity | undefined>;
  readonly until: number;
}

/** Finds out whom a request is from. */
export class Visitors {
  private readonly proofs = new Map<string, Proof>();
  private readonly salt = randomBytes(16);

  constructor(private readonly hub: Hub) {}

  /** Undefined if the request has no login that holds. */
  async identify(request: IncomingMessage, origin: Origin): Promise<Identity | undefined> {
    const { access, options } = this.hub;
    const signOn = options.web?.identify;
    const named = signOn && (await access.bySignOn(() => signOn(request)));
    if (named) return named;
    if (access.isOpen) return access.trusted("anonymous");
    const [, scheme = "", secret = ""] = /^(\w+) +(\S+)$/.exec(request.headers.authorization ?? "") ?? [];
    return scheme.toLowerCase() === "basic" ? this.byBasic(secret, origin) : undefined;
  }

  /** Checks a password as every channel does: in its address's turn, and as one of the logins that are waiting. */
  async byPassword(name: string, password: string, origin: Origin): Promise<Identity | undefined> {
    const { hub } = this;
    const patience = new AbortController();
    const giveUp = (): void => patience.abort();
    const endLogin = hub.beginLogin(origin, giveUp);
    if (typeof endLogin === "string") throw busy(endLogin);
    if (origin.signal.aborted) giveUp();
    origin.signal.addEventListener("abort", giveUp);
    const identity = await hub.access.byPassword(name, password, { ...origin, signal: patience.signal });
    endLogin();
    if (!identity) hub.recordFailedLogin(name, origin);
    if (!identity && patience.signal.aborted) throw busy("the password could not be checked in time");
    return identity;
  }

  private async byBasic(encoded: string, origin: Origin): Promise<Identity | undefined> {
    const bytes = Buffer.from(encoded, "base64");
    // Some clients, such as Python's requests, send Latin-1.
    const text = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
    const colon = text.indexOf(":");
    if (colon < 1) return undefined;
    const name = text.slice(0, colon);
    const key = `${origin.address} ${name}`;
    const digest = createHash("sha256").update(this.salt).update(bytes).digest();
    const known = this.proofs.get(key);
    if (known && known.until > Date.now() && timingSafeEqual(known.digest, digest)) {
      const identity = await known.identity;
      const now = identity && (await this.current(identity));
      if (now) return now;
    }
    // Any other password replaces the proof. If it stayed, a quick answer would tell a guess from the throttle's wait.
    const identity = this.byPassword(name, text.slice(colon + 1), origin);
    this.proofs.delete(key);
    this.proofs.set(key, { digest, identity: identity.catch(() => undefined), until: Date.now() + PROOF_MS });
    if (this.proofs.size > MOST_PROOFS) this.proofs.delete(this.proofs.keys().next().value as string);
    return identity;
  }

  /** Who someone who logged in earlier is now. */
  private async current(identity: Identity): Promise<Identity | undefined> {
    const { rechecker, faults } = this.hub;
    try {
      return identity.source ? await rechecker.check(identity.source) : identity;
    } catch (error) {
      faults.report(error, { what: "an account could not be checked", user: identity.name });
      throw new Refusal(503, "access-denied", "your account cannot be checked just now. Try again later");
    }
  }
}
