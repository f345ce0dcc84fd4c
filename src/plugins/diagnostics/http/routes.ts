import type { IncomingMessage } from "node:http";

/** What Express and Connect add to a request. NestJS runs on the first unless it is told otherwise. */
interface Routed extends IncomingMessage {
  readonly route?: { readonly path?: unknown };
  readonly baseUrl?: string;
  readonly originalUrl?: string;
}

const LONGEST_PATH = 200;
/** A number, an address, or a word that is too long or has too many digits to be a route's own: an id or a token. */
const VARIABLE = /^\d+$|@|%40|^(?=.{8})(.*?\d){3}|^(?=.*\d).{20}|^.{33}/;

/** The pattern that Express or Connect routed a request by, if one of them did. */
export function routedBy(request: Routed): string | undefined {
  const pattern = request.route?.path;
  if (typeof pattern !== "string") return undefined;
  // An error takes a request out of its router, which forgets where it was mounted. The URL has not forgotten.
  const own = pattern.split("/").filter(Boolean);
  const mount = /[*?{(]/.test(pattern)
    ? segmentsOf(request.baseUrl ?? "")
    : segmentsOf(urlOf(request)).slice(0, -own.length || undefined);
  return `/${[...mount, ...own].join("/")}`;
}

/** The URL as it came, before any router cut its own part off. */
export function urlOf(request: Routed): string {
  return request.originalUrl ?? request.url ?? "";
}

/** A URL's path without its query, and with ":id" for each part that looks like a value. */
export function patternOf(url: string): string {
  return `/${segmentsOf(url).join("/")}`;
}

function segmentsOf(url: string): string[] {
  // A request to a proxy names its host, and may name a password.
  const [path = ""] = url.replace(/^(\w+:\/\/[^/?#]*|[^/]*$)/, "").split(/[?#;]|%3f/i, 1);
  const segments = path.slice(0, LONGEST_PATH).split("/").filter(Boolean);
  return segments.map((segment) => (VARIABLE.test(segment) ? ":id" : segment));
}
