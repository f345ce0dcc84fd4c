import { hash, randomBytes } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { TLSSocket } from "node:tls";
import { outsideActivities } from "../../../support/process/activity.js";
import type { Identity } from "../../daemon/access.js";

const MOST_PER_USER = 100;
const MOST = 10_000;

/** A browser's login, from its password to its end. */
export interface BrowserLogin {
  readonly key: string;
  readonly identity: Identity;
  /** Its terminals, each told why when it ends. */
  readonly listeners: Set<(reason: string) => void>;
  readonly expiry: NodeJS.Timeout;
}

/** The browsers that have logged in. A cookie is only a random name for one, so ending it here ends it for good. */
export class Cookies {
  /** By the hash of the cookie, so that a heap snapshot holds none that works. The oldest is first. */
  private readonly logins = new Map<string, BrowserLogin>();

  constructor(private readonly lifetime: number) {}

  /** Returns the Set-Cookie header. */
  begin(request: IncomingMessage, identity: Identity): string {
    const all = [...this.logins.values()];
    const own = all.filter((login) => login.identity.name === identity.name);
    const oldest = own.length >= MOST_PER_USER ? own[0] : all.length >= MOST ? all[0] : undefined;
    if (oldest) this.end(oldest, "this login has made way for a newer one");
    const secret = randomBytes(32).toString("base64url");
    const expiry = outsideActivities(() => setTimeout(() => this.end(login, "your login has expired"), this.lifetime));
    const login: BrowserLogin = { key: keyOf(secret), identity, listeners: new Set(), expiry: expiry.unref() };
    this.logins.set(login.key, login);
    return cookieFor(request, secret, Math.ceil(this.lifetime / 1000));
  }

  find(request: IncomingMessage): BrowserLogin | undefined {
    const { cookie } = request.headers;
    if (!cookie) return undefined;
    const start = `${nameFor(request)}=`;
    // Two consoles on one host have cookies of one name.
    const ours = cookie.split(/; */).filter((pair) => pair.startsWith(start));
    return ours.map((pair) => this.logins.get(keyOf(pair.slice(start.length)))).find(Boolean);
  }

  has({ key }: BrowserLogin): boolean {
    return this.logins.has(key);
  }

  end({ key, expiry, listeners }: BrowserLogin, reason: string): void {
    this.logins.delete(key);
    clearTimeout(expiry);
    for (const listener of listeners) listener(reason);
  }

  close(): void {
    for (const { expiry } of this.logins.values()) clearTimeout(expiry);
    this.logins.clear();
  }
}

/** With no Path, a browser takes the folder of the address that it asked for, which no proxy can have changed. */
export function cookieFor(request: IncomingMessage, value: string, seconds: number): string {
  const { origin, "x-forwarded-proto": protocol } = request.headers;
  const isSecure = origin
    ? origin.startsWith("https:")
    : (request.socket as TLSSocket).encrypted || protocol === "https";
  return `${nameFor(request)}=${value}; Max-Age=${seconds}; HttpOnly; SameSite=Strict${isSecure ? "; Secure" : ""}`;
}

/** A browser keeps one set of cookies for all the ports of a host. */
function nameFor({ headers }: IncomingMessage): string {
  return `bosun${/:\d+$/.exec(headers.host ?? "")?.[0].replace(":", "-") ?? ""}`;
}

function keyOf(secret: string): string {
  return hash("sha256", secret, "base64");
}
