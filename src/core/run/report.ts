import { inspect } from "node:util";
import { screenOf, writeText } from "../../support/process/direct.js";
import { paletteFor } from "../../support/text/colour.js";
import { toJson } from "../../support/text/json.js";
import { quote, sanitiseMessage } from "../../support/text/sanitise.js";
import { textOf } from "../../support/text/thrown.js";
import { findOption } from "../parse/names.js";
import type { Scanner } from "../parse/scanner.js";
import { CommandError, UsageError } from "../tree/errors.js";
import type { Caller } from "./caller.js";
import { withCauses, wordsOf } from "./causes.js";

/** An error as plain data, from `errorData`. It is what `--json` prints under `error`. */
export interface ErrorData {
  /** The stable code, such as `invalid-value`. */
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  /** In a usage error, the word that was wrong. */
  readonly word?: string | undefined;
  readonly expected?: string | undefined;
  readonly suggestion?: string | undefined;
}

/** Writes an error to stderr: after `prefix`, or as JSON if the run asked for that. */
export function report(
  error: unknown,
  prefix: string,
  caller: Pick<Caller, "stderr" | "env" | "json" | "view" | "ownProcess">,
  scanner?: Scanner,
  stack = caller.env.BOSUN_DEBUG === "1" ? inspect(error) : undefined,
): void {
  const data = errorData(error);
  if (!data.message) return;
  if (caller.json || caller.view?.format === "json" || (scanner && asksForJson(scanner))) {
    writeText(caller, "stderr", `${toJson({ error: { ...data, stack } })}\n`);
    return;
  }
  const lead = prefix && paletteFor(screenOf(caller, "stderr"), caller.env).error(prefix);
  const lines = [data.message, data.hint && `hint: ${data.hint}`, stack];
  writeText(caller, "stderr", `${lead}${sanitiseMessage(lines.filter(Boolean).join("\n"))}\n`);
}

/** Anything thrown, as data. The message tells its causes too. An empty one means that there is nothing to say. */
export function errorData(error: unknown): ErrorData {
  const message = withCauses(error);
  const code = (error instanceof CommandError && textOf(error.code)) || "failed";
  const hint = error instanceof CommandError && textOf(error.hint);
  const data = { code, message, ...(hint && { hint }) };
  if (!(error instanceof UsageError)) return data;
  const { word, expected, suggestion } = error;
  return { ...data, word, expected, suggestion };
}

/** Its causes are left out: no run has claimed the error, so the secrets that they may hold are not known. */
export function strayMessage(error: unknown): string {
  return `uncaught error: ${wordsOf(error)}`;
}

/** The error of a command that is still waiting when nothing is left that could wake it. */
export function neverFinished(path: readonly string[], part = ""): CommandError {
  const what = path.length ? `command ${quote(path.join(" "))}` : "the command";
  return new CommandError(`${part}${what} never finished: it waits for a promise that nothing is left to settle`, {
    code: "never-finished",
  });
}

/** A mistake stops the scan, perhaps short of `--json`. */
function asksForJson(scanner: Scanner): boolean {
  if (scanner.has("json")) return true;
  const unread = scanner.plain || scanner.raw ? [] : scanner.words.slice(scanner.index);
  const isBuiltIn = findOption(scanner, "json", 0) === scanner.base.names.get("json");
  const options = unread.includes("--") ? unread.slice(0, unread.indexOf("--")) : unread;
  return (isBuiltIn && options.includes("--json")) || outputOf(scanner, options) === "json";
}

/** The last word for a plugin's choice `output`, such as that of `formats()`. */
function outputOf(scanner: Scanner, unread: readonly string[]): string | undefined {
  const output = scanner.base.names.get("output");
  if (!output?.type.choices?.includes("json")) return undefined;
  let given = scanner.mentions.findLast(({ parameter }) => parameter === output)?.word;
  for (const [index, word] of unread.entries()) {
    const [, name = "", attached] = /^(--output(?==|$)|-\w)=?(.*)$/.exec(word) ?? [];
    if (findOption(scanner, name, 0) === output) given = attached || unread[index + 1];
  }
  return given;
}
