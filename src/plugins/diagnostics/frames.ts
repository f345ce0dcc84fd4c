import { once } from "node:events";
import { findSourceMap } from "node:module";
import { fileURLToPath } from "node:url";
import type { Worker } from "node:worker_threads";
import { sanitise } from "../../support/text/sanitise.js";
import { quietly } from "./registry.js";
import { type MapRequest, mapFrames } from "./source-maps.js";
import { isInFile } from "./stalls/stack.js";
import { startThread } from "./thread.js";

/** A place in a function. Lines and columns count from 1, and are 0 in native code. */
export interface Frame {
  readonly name: string;
  /** A path, a `node:` module, or "" in native code. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** Where the function begins, if that is elsewhere. */
  readonly start?: { readonly line: number; readonly column: number };
}

const LONGEST_NAME = 200;
const MAPPING_MS = 20_000;

/** The same frames as their author knows them: through source maps, and with paths for URLs. */
export async function locate(given: readonly Frame[]): Promise<Frame[]> {
  const frames = given.map((frame) => ({ ...frame, file: pathOf(frame.file) }));
  const mapped = frames.some(isInFile) ? await mapInThread(frames) : [];
  return frames.map((frame, index) => {
    const { name, file, line, column } = mapped[index] ?? mapByNode(frame) ?? frame;
    return { name: name.slice(0, LONGEST_NAME) || "(anonymous)", file: pathOf(file), line, column };
  });
}

/** A frame as in a stack trace. */
export function describe({ name, file, line }: Frame): string {
  return sanitise(file ? `${name} (${file}:${line})` : name);
}

/** A module's URL may have a query, or be its whole source. Neither is shown. */
function pathOf(url: string): string {
  if (url.startsWith("data:")) return "data:";
  if (url.startsWith("file:")) return quietly(() => fileURLToPath(url)) ?? url.replace(/[?#].*/s, "");
  return /^\w{2,}:\/\//.test(url) ? url.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//") : url;
}

/** A bundle's map takes a second to read, which the service cannot spare. */
async function mapInThread(frames: readonly Frame[]): Promise<(Frame | undefined)[]> {
  let thread: Worker | undefined;
  try {
    const workerData: MapRequest = { frames };
    thread = startThread(mapFrames, workerData);
    const [mapped] = await once(thread, "message", { signal: AbortSignal.timeout(MAPPING_MS) });
    return mapped;
  } catch {
    return [];
  } finally {
    void thread?.terminate();
  }
}

/** A loader such as tsx compiles in memory, and gives its maps only to Node. */
function mapByNode(frame: Frame): Frame | undefined {
  if (!isInFile(frame)) return undefined;
  const entry = quietly(() => findSourceMap(frame.file)?.findEntry(frame.line - 1, frame.column - 1));
  if (!entry || !("originalSource" in entry) || !entry.originalSource) return undefined;
  return { ...frame, file: entry.originalSource, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}
