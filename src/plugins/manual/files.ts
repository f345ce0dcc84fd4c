import { readManual } from "../../core/plugin/manual.js";
import { describeProgram } from "../../core/plugin/manual-json.js";
import type { Program } from "../../core/tree/spec.js";
import { quote } from "../../support/text/sanitise.js";
import { jsonText } from "./json.js";
import { manPages } from "./man.js";
import { markdown } from "./markdown.js";
import { fileName } from "./pages.js";

export const FORMATS = ["man", "markdown", "json"] as const;

/** The text of each file of one format, by relative path. */
export async function renderFiles(program: Program, format: string, date: Date): Promise<Record<string, string>> {
  const manual = await readManual(program);
  const stem = fileName(program.name);
  if (format === "markdown") return { [`${stem}.md`]: markdown(manual) };
  if (format === "json") return { [`${stem}.json`]: jsonText(describeProgram(manual)) };
  if (format !== "man") throw new TypeError(`the format ${quote(String(format))} is not one of ${FORMATS.join(", ")}`);
  // man looks for pages in a folder of this name, below each entry of MANPATH.
  return Object.fromEntries([...manPages(manual, date)].map(([name, text]) => [`man1/${name}.1`, text]));
}
