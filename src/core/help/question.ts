import { findExtensions } from "../parse/extensions.js";
import { scanTo } from "../parse/load.js";
import { unknownWord } from "../parse/mistakes.js";
import { aimQuestion } from "../parse/next.js";
import type { Scanner } from "../parse/scanner.js";
import { contextualHeading, contextualRows, formatRows } from "./contextual.js";
import { columnsOf, type Reader } from "./page.js";

/** The answer to a `?` glued to `stem`, or undefined when that `?` is part of a value. */
export async function answer(scanner: Scanner, stem: string, io: Reader): Promise<string | undefined> {
  await findExtensions(scanner, io.env);
  const aim = await aimQuestion(scanner, stem);
  if (!aim) return undefined;
  await findExtensions(aim.scanner, io.env);
  const rows = await contextualRows(aim.scanner, aim.prefix);
  if (aim.prefix && !rows.length) throw unknownWord(scanner, stem);
  return `${contextualHeading(aim.scanner)}\n${formatRows(rows.length ? rows : [["<cr>", ""]], columnsOf(io.stdout, io.env))}`;
}

/** Answers the `?` that ends the scanner's last word. False when it is part of a value, and the run goes on. */
export async function answerLastWord(scanner: Scanner, io: Reader): Promise<boolean> {
  const last = scanner.words.length - 1;
  await scanTo(scanner, last);
  const stem = (scanner.words[last] as string).slice(0, -1);
  const text = scanner.plain || scanner.raw ? undefined : await answer(scanner, stem, io);
  if (text !== undefined) io.stdout.write(text);
  return text !== undefined;
}
