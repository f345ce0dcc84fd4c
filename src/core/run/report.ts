import { inspect } from "node:util";
import { paletteFor } from "../../support/text/colour.js";
import { toJson } from "../../support/text/json.js";
import { sanitiseMessage } from "../../support/text/sanitise.js";
import { findOption } from "../parse/names.js";
import type { Scanner } from "../parse/scanner.js";
import { CommandError, UsageError } from "../tree/errors.js";
import type { Caller } from "./caller.js";

export interface ErrorData {
  readonly code: string;
  readonly message: string;
  readonly word?: string | undefined;
  readonly expected?: string | undefined;
  readonly suggestion?: string | undefined;
}

/** Writes an error to stderr: after `prefix`, or as JSON if the run asked for that. */
export function report(
  error: unknown,
  prefix: string,
  caller: Pick<Caller, "stderr" | "env" | "json">,
  scanner?: Scanner,
): void {
  const data = errorData(error);
  if (!data.message) return;
  const { stderr, env } = caller;
  const stack = env.BOSUN_DEBUG === "1" ? inspect(error) : undefined;
  if (caller.json || (scanner && asksForJson(scanner))) {
    stderr.write(`${toJson({ error: { ...data, stack } })}\n`);
    return;
  }
  const lead = prefix && paletteFor(stderr, env).error(prefix);
  stderr.write(`${lead}${sanitiseMessage(stack ? `${data.message}\n${stack}` : data.message)}\n`);
}

/** Anything thrown, as data. An empty message means that there is nothing to say. */
export function errorData(error: unknown): ErrorData {
  if (error instanceof UsageError) {
    const { code, message, word, expected, suggestion } = error;
    return { code, message, word, expected, suggestion };
  }
  if (error instanceof CommandError) return { code: error.code, message: error.message };
  // Node refuses a connection to a name with several addresses this way, and gives the whole no message.
  if (error instanceof AggregateError && !error.message && error.errors.length) {
    return { code: "failed", message: error.errors.map((one) => errorData(one).message).join("; ") };
  }
  const message =
    error instanceof Error ? error.message || error.name : typeof error === "string" ? error : inspect(error);
  return { code: "failed", message: message || "failed" };
}

/** A mistake stops the scan, perhaps short of `--json`. */
function asksForJson(scanner: Scanner): boolean {
  if (scanner.has("json")) return true;
  const unread = scanner.plain || scanner.raw ? [] : scanner.words.slice(scanner.index);
  const isBuiltIn = findOption(scanner, "json", 0) === scanner.base.names.get("json");
  return isBuiltIn && unread.find((word) => word === "--json" || word === "--") === "--json";
}
