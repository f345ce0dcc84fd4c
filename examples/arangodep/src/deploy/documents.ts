import { isUtf8 } from "node:buffer";
import { posix } from "node:path";
import { z } from "zod";
import { hashOf } from "./files.js";

const TEXT_TYPES: Readonly<Record<string, string>> = {
  ".css": "text/css",
  ".csv": "text/csv",
  ".htm": "text/html",
  ".html": "text/html",
  ".js": "text/javascript",
  ".json": "application/json",
  ".md": "text/markdown",
  ".mjs": "text/javascript",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
  ".xml": "application/xml",
};
const BINARY_TYPES: Readonly<Record<string, string>> = {
  ".gif": "image/gif",
  ".ico": "image/vnd.microsoft.icon",
  ".jpeg": "image/jpeg",
  ".jpg": "image/jpeg",
  ".pdf": "application/pdf",
  ".png": "image/png",
  ".wasm": "application/wasm",
  ".webp": "image/webp",
  ".woff": "font/woff",
  ".woff2": "font/woff2",
};

const Stored = z.object({ _rev: z.string(), content: z.string(), encoding: z.literal("base64").optional() });

/** A path is no key, since it holds "/" and may be too long. A key made from it lets a repeated push find its work. */
export function keyOf(path: string): string {
  return hashOf(path);
}

/** UTF-8 text is stored as it is, and anything else in base64. */
export function toDocument(path: string, bytes: Buffer) {
  const isText = isUtf8(bytes) && !bytes.includes(0);
  const extension = posix.extname(path).toLowerCase();
  const textType = TEXT_TYPES[extension];
  const type = textType && isText ? `${textType}; charset=utf-8` : (textType ?? BINARY_TYPES[extension]);
  return {
    _key: keyOf(path),
    file: path,
    content: bytes.toString(isText ? "utf8" : "base64"),
    encoding: isText ? undefined : "base64",
    headers: { "content-type": type ?? "application/octet-stream" },
  };
}

export function fromDocument(document: unknown): { readonly rev: string; readonly bytes: Buffer } {
  const { data } = Stored.safeParse(document);
  if (!data) throw new Error("its document on the server holds no file");
  return { rev: data._rev, bytes: Buffer.from(data.content, data.encoding ?? "utf8") };
}
