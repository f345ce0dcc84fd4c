import { lazy } from "../../core/tree/lazy.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { Program } from "../../core/tree/spec.js";

/** What `manualFiles` writes: man pages, Markdown pages, or the whole tree as JSON. */
export type ManualFormat = "man" | "markdown" | "json";

/** The last argument of `manualFiles`. Set `date` to get the same files from every build. */
export interface ManualOptions {
  /** The date at the foot of a man page. The default is today. */
  readonly date?: Date;
}

/** Adds `manual man|markdown|json`, which prints the reference of the whole program. */
export function manual(): Plugin {
  const command = lazy({ summary: "Print the reference manual", oneShot: true, load: () => import("./command.js") });
  return { name: "manual", commands: { manual: command } };
}

/** The text of each file of a program's manual, by relative path. It loads every lazy command, and writes nothing. */
export async function manualFiles(
  program: Program,
  format: ManualFormat,
  options: ManualOptions = {},
): Promise<Record<string, string>> {
  return (await import("./files.js")).renderFiles(program, format, options.date ?? new Date());
}
