// Units, bars and sparklines. They are only for the text of a result: its records hold plain numbers.

import { isAbsolute, relative } from "node:path";
import { workingFolder } from "../../support/store/folders.js";
import { shorten } from "../../support/text/shorten.js";

const EIGHTHS = " ▏▎▍▌▋▊▉█";
const LEVELS = "▁▂▃▄▅▆▇█";
const BAR_WIDTH = 12;
const NAME_WIDTH = 32;

export function round(value: number, digits = 1): number {
  return Number(value.toFixed(digits));
}

export function bytes(count: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(count * 1.0005) / 3)));
  const scaled = count / 1000 ** power;
  return `${power && scaled < 100 ? scaled.toFixed(1) : Math.round(scaled)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function duration(milliseconds: number): string {
  if (milliseconds < 1000) return `${round(milliseconds, milliseconds < 10 ? 1 : 0)} ms`;
  const seconds = milliseconds / 1000;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  if (!hours) return `${minutes}m ${Math.floor(seconds % 60)}s`;
  return hours < 24 ? `${hours}h ${minutes % 60}m` : `${Math.floor(hours / 24)}d ${hours % 24}h`;
}

export function percent(value: number): string {
  return `${value.toFixed(1)}%`;
}

/** A bar whose full width stands for `most`. */
export function bar(value: number, most: number): string {
  const eighths = most > 0 ? Math.round((value / most) * BAR_WIDTH * 8) : 0;
  return ("█".repeat(eighths >> 3) + EIGHTHS[eighths & 7]).trimEnd();
}

/** One character for each value, from zero up to the largest, or to `least` if that is more. */
export function sparkline(values: readonly number[], least: number): string {
  const top = Math.max(least, ...values);
  return values.map((value) => LEVELS[Math.round((value / top) * (LEVELS.length - 1))] ?? LEVELS[0]).join("");
}

export function shortName(name: string): string {
  return shorten(name, NAME_WIDTH);
}

/** A file and a line, from the package or the working folder that the file is in. */
export function place({ file, line }: { readonly file: string; readonly line: number }): string {
  if (!file) return "";
  const near = isAbsolute(file) ? relative(workingFolder(), file) : file;
  const inPackage = /.*node_modules[\\/](.*)/s.exec(file)?.[1];
  return `${inPackage ?? (near.startsWith("..") ? file : near)}:${line}`;
}
