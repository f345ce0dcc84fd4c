import { RedisFault } from "./faults.js";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** Where Redis is, as its URL says. */
export interface Address {
  readonly kind: "single" | "sentinel" | "cluster";
  /** For messages, which must not show a password. */
  readonly host: string;
  /** The server, the sentinels, or some nodes of the cluster. */
  readonly endpoints: readonly Endpoint[];
  /** The URL with the first endpoint alone, as ioredis reads it: the account, the database and any settings. */
  readonly url: URL;
  /** The name by which the sentinels know the primary. */
  readonly primary: string;
}

const PARTS = /^(rediss?)(?:\+(sentinel|cluster))?:\/\/([^/?#]*@)?([^/?#]*)(.*)$/is;
const FORMS = {
  single: "redis://host:port or rediss://host:port",
  sentinel: "redis+sentinel://host:port,host:port/name, with the name of the primary",
  cluster: "redis+cluster://host:port,host:port",
};

export function parseAddress(text: string): Address {
  const [, scheme, variety, account = "", hosts = "", rest] = PARTS.exec(text.trim()) ?? [];
  const kind = (variety?.toLowerCase() ?? "single") as Address["kind"];
  const malformed = (): RedisFault => invalid(`the Redis URL must have the form ${FORMS[kind]}`);
  const urls = (kind === "single" ? [hosts] : hosts.split(",")).map((host) => {
    const one = `${scheme}://${account}${host}${rest}`;
    if (!host || !URL.canParse(one)) throw malformed();
    return new URL(one);
  });
  const url = urls[0] as URL;

  let primary = "";
  if (kind === "sentinel") {
    const [, name, ...database] = url.pathname.split("/");
    if (!name) throw malformed();
    primary = name;
    url.pathname = database.join("/");
  }
  // The client takes any other text for database 0. It is not quoted, since it may be the end of a password.
  if (!/^(\/|\/\d+\/?)?$/.test(url.pathname) || !url.searchParams.getAll("db").every((db) => /^\d+$/.test(db)))
    throw invalid("the database in the Redis URL must be a number, as in redis://host:port/0");

  const portOf = ({ port }: URL): number => Number(port || (kind === "sentinel" ? 26379 : 6379));
  const endpoints = urls.map((one) => ({ host: one.hostname.replace(/^\[|\]$/g, ""), port: portOf(one) }));
  return { kind, host: urls.map((one) => `${one.hostname}:${portOf(one)}`).join(","), endpoints, url, primary };
}

function invalid(message: string): RedisFault {
  return new RedisFault(message, "invalid-value");
}
