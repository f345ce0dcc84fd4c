import type { IncomingMessage } from "node:http";
import { CommandError } from "../../../core/tree/errors.js";
import { quote } from "../../../support/text/sanitise.js";
import type { WebOptions } from "../../daemon/options.js";
import { isLoopback } from "../connection.js";
import { Refusal } from "./http.js";

/** No other site can make a browser send one of these as its host. Any port will do, since tunnels change it. */
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/;

/** Where the console is: the paths that are its own, the hosts that it answers as, and the pages that may use it. */
export class Site {
  /** Each ends in a slash. The longest is first. */
  readonly paths: readonly string[];
  private readonly hosts = new Set<string>();
  private readonly origins = new Set<string>();

  constructor({ publicUrl = [], path, port, allowPlaintextPasswords }: WebOptions) {
    const urls = [publicUrl].flat().map(parseUrl);
    if (port === undefined && !urls.length)
      throw new TypeError("web needs a port to listen on, or the publicUrl at which the service's own server has it");
    if (path !== undefined && !path.startsWith("/")) throw new TypeError('web.path must start with "/"');
    for (const url of urls) {
      if (
        url.protocol === "http:" &&
        !isLoopback(url.hostname.replace(/^\[|\]$/g, "")) &&
        allowPlaintextPasswords !== true
      )
        throw unencrypted(url.origin, "Use https");
      this.add(url);
    }
    const paths = path === undefined ? urls.map(({ pathname }) => pathname) : [path];
    this.paths = paths.map((one) => one.replace(/\/?$/, "/")).sort((a, b) => b.length - a.length);
  }

  add({ host, origin, port, protocol }: URL): void {
    this.origins.add(origin);
    this.hosts.add(host);
    // Some proxies name the port even when it is the usual one, and nginx's $host never does.
    this.hosts.add(port ? host.slice(0, -port.length - 1) : `${host}:${protocol === "https:" ? 443 : 80}`);
  }

  /** Throws at a request that was meant for another host, as under DNS rebinding, or that another site's page made. */
  check({ headers }: IncomingMessage): void {
    const host = headers.host?.toLowerCase() ?? "";
    const isLocal = LOOPBACK.test(host);
    if (!isLocal && !this.hosts.has(host))
      throw new Refusal(
        403,
        "wrong-host",
        `this console is not at ${quote(host)}. If it should be, list that in web.publicUrl`,
      );
    const { origin } = headers;
    if (origin === undefined || this.origins.has(origin)) return;
    if (isLocal && (origin === `http://${host}` || origin === `https://${host}`)) return;
    throw new Refusal(
      403,
      "wrong-origin",
      `a page of ${quote(origin)} may not use this console. If it is the console's own, list it in web.publicUrl`,
    );
  }
}

export function unencrypted(place: string, remedy: string): CommandError {
  const risk = `the web console on ${quote(place)} would send passwords and commands over the network unencrypted`;
  return new CommandError(`${risk}. ${remedy}, or set web.allowPlaintextPasswords`, { code: "unsafe-web" });
}

function parseUrl(given: string | URL): URL {
  const url = URL.canParse(String(given)) ? new URL(given) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new TypeError(
    `web.publicUrl must be a whole URL, such as "https://shop.example/console/", not ${quote(String(given))}`,
  );
}
