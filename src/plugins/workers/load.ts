import { pathToFileURL } from "node:url";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import { whyLeftOut } from "../../support/bundle/packed.js";
import { locate } from "../../support/process/home.js";
import { importFile } from "../../support/process/import-file.js";
import type { HandlerOptions } from "./options.js";

export type Loaded = (values: unknown, ctx: Context) => unknown;

// Importing a module that is already loaded still takes longer than a whole trip to a thread.
const modules = new Map<string, Record<string, unknown>>();
const urls = new WeakMap<HandlerOptions, string>();

export function moduleUrl(placement: HandlerOptions): string {
  const known = urls.get(placement);
  if (known) return known;
  const path = locate(placement.module);
  const problem = whyLeftOut(path);
  if (problem) throw new CommandError(problem, { code: "not-packed" });
  const url = pathToFileURL(path).href;
  urls.set(placement, url);
  return url;
}

export async function loadHandler(url: string, name: string): Promise<Loaded> {
  if (!modules.has(url)) modules.set(url, await importFile(locate(url)));
  const found = exportOf(modules.get(url) ?? {}, name);
  if (typeof found === "function") return found as Loaded;
  throw new CommandError(`${locate(url)} exports no function named "${name}"`, { code: "no-handler" });
}

/** Node gives all that a CommonJS module exports as its default export, and by name only what it can guess. */
function exportOf(exports: Record<string, unknown>, name: string): unknown {
  if (typeof exports[name] === "function") return exports[name];
  const inner = Object(exports.default);
  return Object.hasOwn(inner, name) ? inner[name] : undefined;
}

export function isStream(value: unknown): value is AsyncIterable<unknown> & { readableEncoding?: string | null } {
  return typeof value === "object" && value !== null && Symbol.asyncIterator in value;
}
