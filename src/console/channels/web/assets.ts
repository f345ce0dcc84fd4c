import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { extname } from "node:path";
import type { WebSocketServer } from "ws";
import { importPeer } from "../../../core/run/peer.js";
import { CommandError } from "../../../core/tree/errors.js";
import { isBundled, ownFile, packed } from "../../../support/bundle/packed.js";
import type { Arrival } from "./arrival.js";
import { allowOnly } from "./http.js";
import { LARGEST_MESSAGE } from "./messages.js";

const OWN = { "": "index.html", "console.js": "console.js", "console.css": "console.css" };
export const XTERM = { "xterm.js": "lib/xterm.mjs", "xterm.css": "css/xterm.css" };
export const ASSET_NAMES = Object.keys({ ...OWN, ...XTERM });

const TYPES: Readonly<Record<string, string>> = { "": "text/html", ".js": "text/javascript", ".css": "text/css" };
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  // xterm.js writes its colours and sizes into style elements.
  "style-src 'self' 'unsafe-inline'",
  "connect-src 'self'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];
const HEADERS = {
  "content-security-policy": POLICY.join("; "),
  "cross-origin-opener-policy": "same-origin",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "cache-control": "no-cache",
};

interface Asset {
  readonly bytes: Buffer;
  readonly etag: string;
}

/** All that a browser's terminal needs. */
export interface Page {
  readonly files: ReadonlyMap<string, Asset>;
  readonly sockets: WebSocketServer;
}

/**
 * Loads it as the server starts, since a deploy may replace the files later. A string says why there is no page, which
 * the other routes do without.
 */
export async function loadPage(): Promise<Page | string> {
  if (isBundled()) return "the page's files are not in this bundle. To include them, bundle with: bosun pack <entry>";
  const { resolve } = createRequire(import.meta.url);
  const loads = [
    importPeer("ws", "the page", () => import("ws")),
    importPeer("@xterm/xterm", "the page", () => readAll(XTERM, "@xterm/xterm", resolve)),
    readAll(OWN, "web", ownFile),
  ] as const;
  const failures = (await Promise.allSettled(loads)).flatMap((load) =>
    load.status === "rejected" ? [load.reason] : [],
  );
  const say = (error: unknown): string =>
    error instanceof CommandError
      ? error.message
      : `the page cannot be loaded: ${(error as NodeJS.ErrnoException).code}`;
  if (failures.length) return failures.map(say).join("\n");
  const [{ WebSocketServer }, xterm, own] = await Promise.all(loads);
  const sockets = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: LARGEST_MESSAGE });
  return { files: new Map([...xterm, ...own]), sockets };
}

function readAll(
  files: Record<string, string>,
  folder: string,
  locate: (path: string) => string | URL,
): Promise<(readonly [string, Asset])[]> {
  return Promise.all(
    Object.entries(files).map(async ([name, file]) => {
      const path = `${folder}/${file}`;
      const bytes = Buffer.from(packed()?.read(path) ?? (await readFile(locate(path))));
      return [name, { bytes, etag: `"${createHash("sha256").update(bytes).digest("base64url")}"` }] as const;
    }),
  );
}

/** The files are the same for everyone, and need no login. */
export function answerAsset({ request, response }: Arrival, name: string, page: Page | string): void {
  allowOnly(request, "GET", "HEAD");
  if (typeof page === "string") {
    response
      .writeHead(501, { ...HEADERS, "content-type": "text/plain; charset=utf-8" })
      .end(`${page}\nThen restart the service.\n`);
    return;
  }
  const { bytes, etag } = page.files.get(name) as Asset;
  const type = `${TYPES[extname(name)]}; charset=utf-8`;
  if (request.headers["if-none-match"]?.includes(etag)) response.writeHead(304, { ...HEADERS, etag }).end();
  else response.writeHead(200, { ...HEADERS, etag, "content-type": type, "content-length": bytes.length }).end(bytes);
}
