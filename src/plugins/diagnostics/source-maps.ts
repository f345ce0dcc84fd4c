import type { SourceMap, SourceMapping } from "node:module";
import type { Frame } from "./frames.js";

export interface MapRequest {
  readonly frames: readonly Frame[];
}

/**
 * The whole of a thread that answers with each frame's place in its source, or undefined if it has no map. It is
 * started from its source text, so it can use nothing else of this file.
 */
export function mapFrames(): void {
  const { parentPort, workerData } = process.getBuiltinModule("node:worker_threads");
  const { readFileSync, statSync } = process.getBuiltinModule("node:fs");
  const { pathToFileURL } = process.getBuiltinModule("node:url");
  const LARGEST_FILE = 32 * 1024 * 1024;
  /** How far a function's name may stand from where the function is said to begin. */
  const NAME_REACH = "async function* ".length;

  const read = (url: URL): string => {
    const found = statSync(url);
    if (!found.isFile() || found.size > LARGEST_FILE) throw new Error("not a file to read");
    return readFileSync(url, "utf8");
  };

  const open = (file: string): { map: SourceMap; lines: string[]; sourceOf(name: string): string } | undefined => {
    const script = pathToFileURL(file);
    const code = read(script);
    const link = [...code.matchAll(/\/\/[#@] sourceMappingURL=(\S+)\s*$/gm)].at(-1)?.[1];
    if (!link) return undefined;
    const inline = /^data:[^,]*?(;base64)?,(.*)/.exec(link);
    const base = inline ? script : new URL(link, script);
    const decode = (data = ""): string =>
      inline?.[1] ? Buffer.from(data, "base64").toString() : decodeURIComponent(data);
    const payload = JSON.parse((inline ? decode(inline[2]) : read(base)).replace(/^\ufeff|^\)\]\}'.*/, ""));
    const root = (payload.sourceRoot ?? "").replace(/(?<=[^/])$/, "/");
    return {
      map: new (process.getBuiltinModule("node:module").SourceMap)(payload),
      lines: code.split(/\r\n|[\n\r\u2028\u2029]/),
      sourceOf: (name) => new URL(root + name.replace(/[#?]/g, encodeURIComponent), base).href,
    };
  };

  const mapFile = (file: string, frames: readonly Frame[], mapped: (Frame | undefined)[]): void => {
    const opened = open(file);
    if (!opened) return;
    const entryAt = (line: number, column: number): (SourceMapping & { name?: string }) | undefined => {
      const entry = opened.map.findEntry(line - 1, column - 1) as SourceMapping;
      // Where a line has no mapping, Node gives the last of an earlier one.
      return entry.generatedLine === line - 1 && entry.originalSource ? entry : undefined;
    };
    /** A minifier's name for a function is mapped where it stands in the code. */
    const nameOf = ({ name, start, ...place }: Frame): string => {
      const { line, column } = start ?? place;
      const from = Math.max(0, column - name.length - 2);
      const near = opened.lines[line - 1]?.slice(from, column + NAME_REACH + name.length) ?? "";
      const word = [...near.matchAll(/[\w$]+/g)].find(([text]) => text === name);
      const entry = word && entryAt(line, from + word.index + 1);
      return (word && entry?.generatedColumn === from + word.index && entry.name) || name;
    };
    frames.forEach((frame, index) => {
      const entry = frame.file === file && entryAt(frame.line, frame.column);
      if (!entry) return;
      const [line, column] = [entry.originalLine + 1, entry.originalColumn + 1];
      mapped[index] = { name: nameOf(frame), file: opened.sourceOf(entry.originalSource), line, column };
    });
  };

  const { frames } = workerData as MapRequest;
  const mapped: (Frame | undefined)[] = [];
  for (const file of new Set(frames.map((frame) => frame.file))) {
    try {
      if (file && !file.startsWith("node:")) mapFile(file, frames, mapped);
    } catch {
      // A map that is missing or broken leaves its frames as V8 gave them.
    }
  }
  parentPort?.postMessage(mapped);
}
