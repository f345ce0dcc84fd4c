import { isUtf8 } from "node:buffer";
import { hash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Identity } from "../../daemon/access.js";
import type { Origin } from "../../daemon/connection.js";
import type { Hub } from "../../daemon/hub.js";
import { holderOf } from "../../daemon/tokens.js";
import { type BrowserLogin, Cookies } from "./cookies.js";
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

export interface Visitor {
  readonly identity: Identity;
  /** Present if a cookie says who they are. */
  readonly login?: BrowserLogin | undefined;
}

/** Finds out whom a request is from. */
export class Visitors {
  readonly cookies: Cookies;
  private readonly proofs = new Map<string, Proof>();
  private readonly salt = randomBytes(16).toString("base64");

  constructor(private readonly hub: Hub) {
    this.cookies = new Cookies(hub.limits.cookieTime);
  }

  /** Undefined if the request has no login that holds. */
  async identify(request: IncomingMessage, origin: Origin): Promise<Visitor | undefined> {
    const { access, options } = this.hub;
    const signOn = options.web?.identify;
    const named = signOn && (await access.bySignOn(() => signOn(request)));
    if (named) return { identity: named };
    if (access.isOpen) return { identity: access.trusted("anonymous") };
    const login = this.cookies.find(request);
    if (login) {
      const identity = await this.current(login.identity);
      if (!identity) this.cookies.end(login, "your account has been removed, or its password has changed");
      // It may have ended while the account was looked up. A terminal that opened now would never hear of that.
      else if (this.cookies.has(login)) return { identity, login };
    }
    const [, scheme = "", secret = ""] = /^(\w+) +(\S+)$/.exec(request.headers.authorization ?? "") ?? [];
    const way = scheme.toLowerCase();
    const identity =
      way === "basic" ? await this.byBasic(secret, origin) : way === "bearer" && (await this.byToken(secret, origin));
    return identity ? { identity } : undefined;
  }

  byPassword(name: string, password: string, origin: Origin): Promise<Identity | undefined> {
    return this.attempt(name, origin, (patient) => this.hub.access.byPassword(name, password, patient));
  }

  /** A token that holds waits for nothing. Any other counts as a wrong password, so that it cannot flood the log. */
  private async byToken(token: string, origin: Origin): Promise<Identity | undefined> {
    const { access } = this.hub;
    const name = holderOf(token);
    if (!name) return undefined;
    return (await access.byToken(name, token)) ?? this.attempt(name, origin, (patient) => access.countFailure(patient));
  }

  /** Runs a check as every channel does: as one of the logins that are waiting, and for no longer than they may. */
  private async attempt(
    name: string,
    origin: Origin,
    check: (origin: Origin) => Promise<Identity | undefined>,
  ): Promise<Identity | undefined> {
    const { hub } = this;
    const patience = new AbortController();
    const giveUp = (): void => patience.abort();
    const endLogin = hub.beginLogin(origin, giveUp);
    if (typeof endLogin === "string") throw busy(endLogin);
    if (origin.signal.aborted) giveUp();
    origin.signal.addEventListener("abort", giveUp);
    const identity = await check({ ...origin, signal: patience.signal });
    endLogin();
    if (!identity) hub.recordFailedLogin(name, origin);
    if (!identity && patience.signal.aborted) throw busy("the login could not be checked in time");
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
    const digest = hash("sha256", this.salt + encoded, "buffer");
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
