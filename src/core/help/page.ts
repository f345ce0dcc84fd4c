import type { Env, Io, Output } from "../../support/data/io.js";
import type { Palette } from "../../support/text/colour.js";
import { displayWidth, widest } from "../../support/text/width.js";
import { wrap } from "../../support/text/wrap.js";
import type { Grammar } from "../parse/scanner.js";
import type { Outline, Row } from "../tree/help.js";

/** Whoever asks for help. */
export type Reader = Pick<Io, "stdout" | "stderr" | "env">;

export function columnsOf(screen: Pick<Output, "columns">, env: Env): number {
  return Math.max(30, screen.columns || Number(env.COLUMNS) || 80);
}

/** The conventional `--help` page. */
export async function helpPage(
  outline: Outline,
  columns: number,
  palette: Palette,
  pause: Grammar["pause"],
): Promise<string> {
  const { usage, description, lists, examples, sections } = outline;
  await pause?.();
  const indented = (text: string, depth: number): string[] =>
    wrap(text, columns - depth).map((line) => line && " ".repeat(depth) + line);
  const fitting = lists
    .flatMap((list) => list.rows.map(([label]) => label))
    .filter((label) => displayWidth(label) <= columns * 0.4);
  const labelWidth = widest(fitting);

  const listBlocks: string[][] = [];
  for (const { heading, rows } of lists) {
    const lines = [palette.heading(`${heading}:`)];
    for (const row of rows) {
      lines.push(...rowLines(row, labelWidth, columns, palette));
      await pause?.();
    }
    listBlocks.push(lines);
  }

  const usageLines = usage.flatMap((line) => indented(line, 7));
  const blocks = [
    [`${palette.heading("Usage:")}${usageLines.join("\n").slice(6)}`],
    description ? wrap(description, columns) : [],
    ...listBlocks,
    // An example is never wrapped, so that it can be copied.
    examples.length
      ? [
          palette.heading("Examples:"),
          ...examples.flatMap(({ line, help }) => [
            ...(help ? indented(`# ${help}`, 2).map(palette.note) : []),
            `  ${line}`,
          ]),
        ]
      : [],
    ...Object.entries(sections).map(([heading, text]) => [palette.heading(`${heading}:`), ...indented(text, 2)]),
  ];
  return `${blocks
    .filter((lines) => lines.length)
    .map((lines) => lines.join("\n"))
    .join("\n\n")}\n`;
}

function rowLines([label, help]: Row, labelWidth: number, columns: number, palette: Palette): string[] {
  const margin = labelWidth + 4;
  const labels = wrap(label, columns - 2).map((line) => `  ${palette.name(line)}`);
  const lines = help ? wrap(help, columns - margin).map((line) => " ".repeat(margin) + line) : [];
  const [first] = lines;
  if (first === undefined || displayWidth(label) > labelWidth) return [...labels, ...lines];
  return [labels[0] + first.slice(displayWidth(label) + 2), ...lines.slice(1)];
}
