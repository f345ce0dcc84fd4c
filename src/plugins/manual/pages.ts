import { sanitise } from "../../support/text/sanitise.js";

/** Stands near the top of every generated file, which tells it from one that somebody wrote. */
export const GENERATOR = "bosun manual";

/** A run of lines in a description. One that is indented keeps its layout. */
export interface Block {
  readonly lines: readonly string[];
  readonly isLiteral: boolean;
}

/** Splits an author's text at blank lines, and where an indent begins or ends. Control codes become visible. */
export function blocksOf(text: string): Block[] {
  const blocks: { lines: string[]; isLiteral: boolean }[] = [];
  let isOpen = false;
  for (const raw of text.split(/\r\n?|\n/)) {
    const line = sanitise(raw.replaceAll("\t", "    ").trimEnd());
    const isLiteral = line.startsWith(" ");
    const last = blocks.at(-1);
    if (line && isOpen && last?.isLiteral === isLiteral) last.lines.push(line);
    else if (line) blocks.push({ lines: [line], isLiteral });
    isOpen = line !== "";
  }
  return blocks.map(({ lines, isLiteral }) => {
    const indent = lines.reduce((least, line) => Math.min(least, line.search(/[^ ]/)), Number.POSITIVE_INFINITY);
    return { lines: lines.map((line) => line.slice(indent)), isLiteral };
  });
}

/** Text for a place that holds one line. */
export function oneLine(text: string): string {
  return sanitise(text.replace(/\s+/g, " ").trim());
}

/** A name that any file system takes, and that leads out of no folder. */
export function fileName(title: string): string {
  return (
    title
      .replace(/ <([^>]*)>/g, " $1")
      .replace(/[^\p{L}\p{M}\p{N}_.+-]+/gu, "-")
      .replace(/^[.-]+/, "") || "program"
  );
}

/** Gives out each name once. A repeat gets `-1`, `-2` and so on, as GitHub numbers its anchors. */
export function uniqueNames(): (name: string) => string {
  const repeats = new Map<string, number>();
  return (name) => {
    // Some file systems ignore letter case.
    const key = name.toLowerCase();
    let unique = name;
    while (repeats.has(unique.toLowerCase())) {
      repeats.set(key, (repeats.get(key) as number) + 1);
      unique = `${name}-${repeats.get(key)}`;
    }
    repeats.set(unique.toLowerCase(), 0);
    return unique;
  };
}
