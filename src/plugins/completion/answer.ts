import type { Completion } from "../../core/parse/complete.js";
import { completeWords } from "../../core/plugin/complete.js";
import { runOf } from "../../core/plugin/run.js";
import type { Context } from "../../core/tree/context.js";
import { UsageError } from "../../core/tree/errors.js";
import { hasNothingOpen } from "../../support/process/quiet.js";
import { completePath } from "../../support/store/complete-path.js";
import { sanitise } from "../../support/text/sanitise.js";
import { type Offer, reply } from "./replies.js";
import { isShell, PROTOCOL } from "./scripts.js";
import { readShellLine, type ShellLine } from "./words.js";

/** How long a shell is kept waiting for lazy modules and `complete` callbacks. */
const PATIENCE_MS = 3000;

/** Answers a script's request: the shell's name, its line up to the cursor, and what else that shell must tell. */
export async function answer(protocol: string, request: readonly string[], ctx: Context): Promise<string> {
  const [shell = "", typed = "", ...details] = request;
  if (protocol !== PROTOCOL || !isShell(shell)) {
    throw new UsageError("this completion script is from another version of the program. Print it again");
  }
  // Windows PowerShell mangles the quotes in a native command's arguments.
  const text = shell === "powershell" ? Buffer.from(typed, "base64").toString() : typed;
  const line = readShellLine(text, ctx.env, shell === "fish");
  const found = await inTime((signal) => search(line, ctx, signal));
  // A callback may have left a connection open, which must not hold the shell up.
  if (!hasNothingOpen()) runOf(ctx).abandon();
  return reply(shell, offersFrom(found, line), line, details);
}

async function search(line: ShellLine, ctx: Context, signal: AbortSignal): Promise<Completion[]> {
  const { words, current, redirected } = line;
  const { env, cwd, user } = ctx;
  if (redirected)
    return (await completePath(current.value, { cwd, signal })).map((path) => ({ ...path, kind: "value" }));
  return completeWords(ctx.program, words, current.value, { env, cwd, user, signal, files: true });
}

/** A line with a mistake in it, a module that fails to load and a slow callback all offer nothing. */
async function inTime(work: (signal: AbortSignal) => Promise<Completion[]>): Promise<Completion[]> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), PATIENCE_MS);
  const late = new Promise<Completion[]>((resolve) => controller.signal.addEventListener("abort", () => resolve([])));
  return Promise.race([late, work(controller.signal).catch(() => [])]).finally(() => clearTimeout(timer));
}

function offersFrom(found: readonly Completion[], { current }: ShellLine): Offer[] {
  const offers = new Map<string, Offer>();
  for (const { word, help = "", unfinished, needsQuotes } of found) {
    const rest = word.slice(current.value.length);
    const text = current.text + rest;
    // Quotes do not reach argv, so they cannot make a value of a name. Control codes would act on the terminal.
    if (needsQuotes || !text || sanitise(text) !== text || offers.has(text)) continue;
    const oneLine = sanitise(String(help).replace(/\s+/g, " ").trim());
    offers.set(text, { text, rest, help: oneLine, unfinished: unfinished === true, isPath: unfinished !== undefined });
  }
  return [...offers.values()];
}
