import { isRecord } from "../../support/data/record.js";
import { LaunchError } from "./error.js";
import type { LoadOptions } from "./options.js";
import { pastedOnLine } from "./pasted.js";
import { lineAt, MAX_DEPTH, MAX_TOKENS, tooDeep, tooManyTokens } from "./read.js";

const STRING_COMMENT_WORD_OR_MARK =
  /""".*?(?:"{3,5}|$)|'{3}.*?(?:'{3,5}|$)|"[^"\n]*"?|'[^'\n]*'?|#[^\n]*|[\w:+-]+(?: \d\d:[\w:+-]+)?|[.=,\n[\]{}]/gs;

/** Where a number, a date or a boolean stands in the text. */
interface Span {
  readonly start: number;
  end: number;
}

export async function parseToml(text: string, file: string, { spelled }: LoadOptions): Promise<unknown> {
  const spans = bareValues(text, file);
  const { parse, TomlError } = await import("smol-toml");
  let data: unknown;
  try {
    data = parse(text, { integersAsBigInt: "asNeeded", maxDepth: MAX_DEPTH });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    if (error.message.includes("excessively nested")) throw tooDeep(file, error.line);
    // The rest of the message quotes the lines around, which may hold a secret.
    const problem = `not valid TOML: ${error.message.replace(/^Invalid TOML document: |\n.*/gs, "")}`;
    throw new LaunchError("config-invalid", file, pastedOnLine(text, error.line) ?? problem, { line: error.line });
  }
  for (const span of spans) refuseMissingDay(text, span, file);
  // The library keeps no spellings, so it reads the text again with each value as a string.
  return spelled && spans.length ? withSpellings(data, parse(withQuotes(text, spans)), spelled) : data;
}

/**
 * Finds the values that are not in quotes. It also refuses what would exhaust the library, which limits only brackets
 * and would build a table for each of a million dots in a key.
 */
function bareValues(text: string, file: string): Span[] {
  const spans: Span[] = [];
  const open: string[] = [];
  let isValue = false;
  let dots = 0;
  let count = 0;
  for (const { 0: token, index } of text.replace(/\\[\\"]/g, "__").matchAll(STRING_COMMENT_WORD_OR_MARK)) {
    if (++count > MAX_TOKENS) throw tooManyTokens(file, lineAt(text, index));
    if (token === "." && ++dots >= MAX_DEPTH) throw tooDeep(file, lineAt(text, index));
    if ("=,\n".includes(token)) dots = 0;

    if (token === "=") isValue = true;
    else if (token === "]" || token === "}") open.pop();
    else if (token === "," || token === "\n") isValue = open.at(-1) === "[";
    else if (token === "{" || (token === "[" && isValue)) {
      open.push(token);
      isValue = token === "[";
    } else if (isValue && /^[\w.+-]/.test(token)) {
      const last = spans.at(-1);
      if (last?.end === index) last.end += token.length;
      else spans.push({ start: index, end: index + token.length });
    }
  }
  return spans;
}

/** The library leaves days to Date, which rolls 30 February over into March. */
function refuseMissingDay(text: string, { start, end }: Span, file: string): void {
  const [day] = /^\d{4}-\d\d-\d\d/.exec(text.slice(start, end)) ?? [];
  if (!day || new Date(day).toJSON()?.startsWith(day)) return;
  throw new LaunchError("config-invalid", file, `not valid TOML: there is no such day as ${day}`, {
    line: lineAt(text, start),
  });
}

function withQuotes(text: string, spans: readonly Span[]): string {
  const pieces = spans.map(
    ({ start, end }, at) => `${text.slice(spans[at - 1]?.end ?? 0, start)}"${text.slice(start, end)}"`,
  );
  return pieces.join("") + text.slice(spans.at(-1)?.end);
}

/** `texts` has the shape of `value`, and only strings in it. */
function withSpellings(value: unknown, texts: unknown, spelled: NonNullable<LoadOptions["spelled"]>): unknown {
  if (typeof texts === "string") return typeof value === "string" ? value : spelled(value, texts);
  if (Array.isArray(value) || isRecord(value)) {
    const items = value as Record<string, unknown>;
    for (const [key, text] of Object.entries(texts as object)) items[key] = withSpellings(items[key], text, spelled);
  }
  return value;
}
