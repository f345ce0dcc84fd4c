import { completePath } from "../../support/store/complete-path.js";
import type { Parameter } from "../tree/node.js";
import type { CompletionRequest } from "../tree/param.js";
import { isBoolean, isName } from "./names.js";
import { type Next, spellings, whatNext } from "./next.js";
import type { Scanner } from "./scanner.js";

export interface Completion {
  /** The whole word, unquoted. */
  readonly word: string;
  readonly kind: Next["kind"];
  readonly help?: string | undefined;
  /** The word goes on, as a folder's name does: add no space. */
  readonly unfinished?: boolean;
  /** It would be read as a name. A typed line must quote it, and argv cannot hold it before `--`. */
  readonly needsQuotes?: boolean;
}

export interface CompletionScope extends Omit<CompletionRequest, "given"> {
  /** Whether this machine's files may be listed. */
  readonly files: boolean;
}

const MOST_VALUES = 10_000;

/** The words that start with `partial` and may follow what the scanner has read. Nothing is validated or run. */
export async function complete(scanner: Scanner, partial: string, scope: CompletionScope): Promise<Completion[]> {
  const next = await whatNext(scanner);
  const [attached, name] = /^--([^=]+)=/.exec(partial) ?? [];
  const owner = next.find((item) => item.kind === "option" && item.names.includes(name as string));
  if (attached && owner?.kind === "option") {
    const values = await completeValue(scanner, owner.parameter, partial.slice(attached.length), scope);
    return values.map((value) => ({ ...value, word: attached + value.word, needsQuotes: false }));
  }

  const found: Completion[] = [];
  for (const item of next) {
    if (item.kind === "value") {
      found.push(...(await completeValue(scanner, item.parameter, partial, scope)));
      continue;
    }
    const word = spellings(scanner, item, partial).find((spelling) => spelling.startsWith(partial));
    const help = item.kind === "command" ? item.listing.summary : item.parameter.settings.help;
    if (word !== undefined && (partial || item.kind === "command" || !item.inBase))
      found.push({ word, kind: item.kind, help });
  }
  // Dashed options wait for their dash, unless there is nothing else to type.
  const hasOther = next.some((item) => item.kind !== "option");
  return partial || !hasOther ? found : found.filter(({ kind, word }) => kind !== "option" || word[0] !== "-");
}

async function completeValue(
  scanner: Scanner,
  parameter: Parameter,
  partial: string,
  scope: CompletionScope,
): Promise<Completion[]> {
  const { settings, type } = parameter;
  let found: Omit<Completion, "kind">[] = [];
  if (settings.complete) found = await askProgram(scanner, parameter, partial, scope);
  else if (type.name === "path" && scope.files) found = await completePath(partial, scope.cwd);
  else if (!settings.secret) {
    const words = type.choices ?? (isBoolean(parameter) ? [true, false] : []);
    found = words.map((word) => ({ word: String(word) }));
  }
  return found
    .filter(({ word }) => word.startsWith(partial))
    .slice(0, MOST_VALUES)
    .map((value) => ({ ...value, kind: "value", needsQuotes: needsQuotes(scanner, value.word) }));
}

async function askProgram(
  scanner: Scanner,
  { settings }: Parameter,
  partial: string,
  { env, cwd, user, signal }: CompletionScope,
): Promise<Omit<Completion, "kind">[]> {
  const given = Object.fromEntries(scanner.mentions.map(({ parameter, word }) => [parameter.key, word]));
  const found: Omit<Completion, "kind">[] = [];
  try {
    let seen = 0;
    for (const candidate of (await settings.complete?.(partial, { given, env, cwd, user, signal })) ?? []) {
      const { value, help } = typeof candidate === "string" ? { value: candidate, help: undefined } : candidate;
      found.push({ word: String(value), help });
      // The callback may be an endless generator.
      if (++seen > 100 * MOST_VALUES) break;
    }
  } catch {
    // A failing callback offers nothing. The operator can still type the value.
  }
  return found;
}

function needsQuotes(scanner: Scanner, word: string): boolean {
  const { open, node, plain, raw } = scanner;
  if (plain || raw || (open && open.parameter.bare === undefined)) return false;
  const isHelp = word === "help" && node.kind === "group" && !scanner.hasValue;
  return isHelp || scanner.isDashed(word) || isName(scanner, word);
}
