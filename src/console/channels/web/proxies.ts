import type { IncomingMessage } from "node:http";
import { BlockList, isIP } from "node:net";
import { quote } from "../../../support/text/sanitise.js";

/** The address of a peer on a Unix socket. */
const LOCAL = "local";

/** Makes the function that gives a client's address. Only the proxies that are named are believed. */
export function addressFinder(proxies: readonly string[] = []): (request: IncomingMessage) => string {
  if (!Array.isArray(proxies)) throw new TypeError('web.proxies must be a list, such as ["127.0.0.1", "10.0.0.0/8"]');
  const list = new BlockList();
  for (const proxy of proxies) if (proxy !== LOCAL) addTo(list, proxy);
  const isProxy = (address: string): boolean =>
    address === LOCAL ? proxies.includes(LOCAL) : list.check(address, familyOf(address));

  return ({ socket, headers }) => {
    let address = socket.remoteAddress ?? LOCAL;
    // Each proxy adds its own peer at the end. What stands before the first stranger may be made up.
    const hops = proxies.length ? String(headers["x-forwarded-for"] ?? "").split(",") : [];
    while (hops.length && isProxy(address)) {
      const hop = withoutPort((hops.pop() as string).trim());
      if (!isIP(hop)) break;
      address = hop;
    }
    return address;
  };
}

function addTo(list: BlockList, proxy: string): void {
  const [, address = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(proxy) ?? [];
  try {
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  } catch {
    throw new TypeError(
      `web.proxies has ${quote(String(proxy))}, which is not an IP address or a subnet such as "10.0.0.0/8"`,
    );
  }
}

function familyOf(address: string): "ipv4" | "ipv6" {
  return address.includes(":") ? "ipv6" : "ipv4";
}

function withoutPort(hop: string): string {
  return hop.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");
}
