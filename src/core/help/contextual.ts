import { deprecationNote } from "../../support/text/deprecation.js";
import { sanitise } from "../../support/text/sanitise.js";
import { padStart, widest } from "../../support/text/width.js";
import { wrap } from "../../support/text/wrap.js";
import { placeholder } from "../parse/mistakes.js";
import { loadSummaries, type Next, spellings, whatNext } from "../parse/next.js";
import type { Scanner } from "../parse/scanner.js";
import type { Row } from "../tree/help.js";
import type { Parameter } from "../tree/node.js";
import { defaultText } from "./notes.js";

// The colons stay in one column from one list to the next, unless a label is too long for that.
const LEAST_WIDTH = { names: 17, values: 18 };
const WIDEST_ALIGNED_LABEL = 40;

/** The rows of `?` help: what may follow the words read so far, or those of them that start with `prefix`. */
export async function contextualRows(scanner: Scanner, prefix = ""): Promise<Row[]> {
  await loadSummaries(scanner);
  return (await whatNext(scanner)).flatMap((item): Row[] => {
    if (item.kind === "option" && item.inBase && !prefix) return [];
    if (item.kind === "value" && !prefix) return [valueRow(scanner, item.parameter)];
    const words = spellings(scanner, item, prefix).filter((word) => word.startsWith(prefix));
    return (item.kind === "value" ? words : words.slice(0, 1)).map((word) => namedRow(item, word));
  });
}

export function contextualHeading({ path }: Scanner): string {
  return ["Help:", ...path].join(" ");
}

/** The row of the value that comes next. The first arg carries the command's name, as it does on the line. */
export function valueRow(scanner: Scanner, parameter: Parameter): Row {
  const { isArg, name, multiple, settings } = parameter;
  const command = parameter === scanner.node.args[0] ? scanner.path.at(-1) : undefined;
  const lead = isArg ? command : scanner.grammar.keywords ? name : `--${name}`;
  const label = `${lead ?? ""}${isArg ? defaultMark(parameter) : ""} ${placeholder(parameter)}${isArg && multiple ? "..." : ""}`;
  return [label.trim(), settings.help ?? (isArg ? name : "")];
}

/** Lays rows out with their colons in one column. */
export function formatRows(rows: readonly Row[], columns: number): string {
  const labels = rows.map(([label]) => sanitise(label));
  const least = labels.some((label) => label.includes(" <")) ? LEAST_WIDTH.values : LEAST_WIDTH.names;
  const width = Math.max(least, Math.min(widest(labels), WIDEST_ALIGNED_LABEL) + 4);
  return rows
    .map(([, help], index) => {
      const label = padStart(labels[index] as string, width);
      const lines = wrap(sanitise(help), Math.max(20, columns - width - 2));
      return help ? `${label}: ${lines.join(`\n${" ".repeat(width + 2)}`)}\n` : `${label}\n`;
    })
    .join("");
}

function namedRow(item: Next, word: string): Row {
  if (item.kind === "command")
    return [word, [item.listing.summary ?? [], deprecationNote(item.listing)].flat().join(" ")];
  const { parameter } = item;
  const help = [parameter.settings.help ?? [], deprecationNote(parameter.settings)].flat().join(" ");
  if (item.kind === "value" || parameter.isFlag) return [word, help];
  return [`${word}${parameter.required ? "(*)" : defaultMark(parameter)} ${placeholder(parameter)}`, help];
}

function defaultMark(parameter: Parameter): string {
  const text = defaultText(parameter);
  return text === undefined ? "" : `(${text})`;
}
