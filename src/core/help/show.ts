import type { Io } from "../../support/data/io.js";
import { paletteFor } from "../../support/text/colour.js";
import { findExtensions } from "../parse/extensions.js";
import { scanTo } from "../parse/load.js";
import { unknownWord } from "../parse/mistakes.js";
import { aimQuestion, loadSummaries } from "../parse/next.js";
import type { Scanner } from "../parse/scanner.js";
import type { App } from "../tree/node.js";
import { contextualHeading, contextualRows, formatRows } from "./contextual.js";
import { outline } from "./outline.js";
import { helpPage } from "./page.js";

type Screen = Pick<Io, "stdout" | "stderr" | "env">;

/** The text of `--help` and of `help <command>`. */
export async function help({ spec }: App, scanner: Scanner, name: string, io: Screen): Promise<string> {
  await loadSummaries(scanner);
  await findExtensions(scanner, io.env);
  for (const warning of scanner.node.spec.displaced ?? []) io.stderr.write(`warning: ${warning}\n`);
  const given = { ...outline(scanner, name), path: scanner.path };
  const page = (typeof spec.help === "function" ? await spec.help(given) : undefined) ?? given;
  if (typeof page === "string") return page.endsWith("\n") ? page : `${page}\n`;
  return helpPage(page, columnsOf(io), paletteFor(io.stdout, io.env), scanner.grammar.pause);
}

/** The banner and the top-level help, in the style of the program's grammar. */
export async function welcome(app: App, scanner: Scanner, io: Screen): Promise<string> {
  const body = app.spec.keywords ? await answer(scanner, "", io) : `\n${await help(app, scanner, app.name, io)}`;
  return `${banner(app)}\n${body}`;
}

export function banner({ spec }: App): string {
  return spec.banner ?? `${spec.name} ${spec.version ?? ""}`.trimEnd();
}

/** The answer to a `?` glued to `stem`, or undefined when that `?` is part of a value. */
async function answer(scanner: Scanner, stem: string, io: Screen): Promise<string | undefined> {
  await findExtensions(scanner, io.env);
  const aim = await aimQuestion(scanner, stem);
  if (!aim) return undefined;
  await findExtensions(aim.scanner, io.env);
  const rows = await contextualRows(aim.scanner, aim.prefix);
  if (aim.prefix && !rows.length) throw unknownWord(scanner, stem);
  return `${contextualHeading(aim.scanner)}\n${formatRows(rows.length ? rows : [["<cr>", ""]], columnsOf(io))}`;
}

/** Answers the `?` that ends the scanner's last word. False when it is part of a value, and the run goes on. */
export async function answerLastWord(scanner: Scanner, io: Screen): Promise<boolean> {
  const last = scanner.words.length - 1;
  await scanTo(scanner, last);
  const stem = (scanner.words[last] as string).slice(0, -1);
  const text = scanner.plain || scanner.raw ? undefined : await answer(scanner, stem, io);
  if (text !== undefined) io.stdout.write(text);
  return text !== undefined;
}

function columnsOf({ stdout, env }: Screen): number {
  return Math.max(30, stdout.columns || Number(env.COLUMNS) || 80);
}
