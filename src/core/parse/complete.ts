import { pause } from "../../support/process/turns.js";
import { completePath } from "../../support/store/complete-path.js";
import { isInput } from "../../support/store/path-type.js";
import { type Columns, columnsByField } from "../../support/text/columns.js";
import { splitList } from "../../support/text/list.js";
import { Shortlist } from "../../support/text/shortlist.js";
import type { Parameter } from "../tree/node.js";
import type { Candidate, CompletionRequest, ValueType } from "../tree/param.js";
import { findExtensions } from "./extensions.js";
import { defaultOf, findOption, isBoolean, isName, namesOf } from "./names.js";
import { type Next, spellings, whatNext } from "./next.js";
import { findPasted } from "./pasted.js";
import type { Scanner } from "./scanner.js";
import { isPath } from "./values.js";

/** One word that TAB would offer, as `completeWords` gives it. */
export interface Completion {
  /** The whole word, unquoted. */
  readonly word: string;
  /** Whether the word names a command, names an option, or is a value. */
  readonly kind: Next["kind"];
  readonly help?: string | undefined;
  /** The word goes on, as a folder's name does: add no space. Only paths have this field. */
  readonly unfinished?: boolean;
  /** It would be read as a name. A typed line must quote it, and argv cannot hold it before `--`. */
  readonly needsQuotes?: boolean;
}

/** The last argument of `completeWords`: who is asking, and where. `complete` callbacks get it too. */
export interface CompletionScope extends Omit<CompletionRequest, "given"> {
  /** Whether this machine's files may be listed. */
  readonly files: boolean;
  /** @internal In a typed line: a `~` in the partial word is quoted. */
  readonly quoted?: boolean;
}

type Offer = Omit<Completion, "kind">;

const MOST_READ = 1_000_000;

/** The words that start with `partial` and may follow what the scanner has read. Nothing is validated or run. */
export async function complete(scanner: Scanner, partial: string, scope: CompletionScope): Promise<Completion[]> {
  await findExtensions(scanner, scope.env);
  const next = await whatNext(scanner);
  const options = next.flatMap((item) => (item.kind === "option" ? item.parameter : []));
  const attached = attachment(scanner, options, partial);
  if (attached)
    return completeValue(scanner, attached.option, partial.slice(attached.lead.length), scope, attached.lead);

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

/** The option whose value has been begun in the same word, and what stands before that value: `--file=` or `-vf`. */
function attachment(
  scanner: Scanner,
  offered: readonly Parameter[],
  partial: string,
): { option: Parameter; lead: string } | undefined {
  const [long, name = ""] = /^--([^=]+)=/.exec(partial) ?? [];
  const named = offered.find((option) => namesOf(option).includes(name));
  if (long) return named && { option: named, lead: long };
  for (let at = 1; partial[0] === "-" && at + 1 < partial.length; at++) {
    const meant = findOption(scanner, `-${partial[at]}`, 0);
    const option = offered.find((one) => one === meant);
    if (partial[at + 1] === "=") return option && { option, lead: partial.slice(0, at + 2) };
    // A flag that has been given is no longer offered, but may be repeated.
    if (!meant?.isFlag) return option && { option, lead: partial.slice(0, at + 1) };
  }
  return undefined;
}

/** `name` is the option's name, if the value is attached to it. */
async function completeValue(
  scanner: Scanner,
  parameter: Parameter,
  word: string,
  scope: CompletionScope,
  name = "",
): Promise<Completion[]> {
  const { settings, separator } = parameter;
  const { type, before, partial } = lastPart(parameter, word);
  const lead = name + before;
  let found: Offer[] = [];
  if (settings.complete) found = await askProgram(scanner, parameter, partial, scope);
  else if ((type.name === "path" || isInput(type)) && scope.files) {
    // Of a whole word in argv, the system's shell has already expanded the "~".
    const mayBeHome = isPath(parameter) && (scanner.quoted ? !scope.quoted : lead !== "");
    found = await completePath(partial, { ...scope, env: mayBeHome ? scope.env : undefined, pause });
    // No quote reaches argv, so only "./" keeps such a name from meaning the home folder.
    if (lead && !partial) found = found.map((path) => ({ ...path, word: path.word.replace(/^~\/?$/, "./$&") }));
  } else if (!settings.secret) {
    const words = type.choices ?? (isBoolean({ ...parameter, type }) ? [true, false] : []);
    found = await shortlist(words.map(String), partial, scope.signal);
  }
  if (separator) found = found.filter((offer) => !splitList(before, separator).includes(offer.word));
  const completions: Completion[] = [];
  for (const offer of found) {
    const { word } = offer;
    completions.push({ kind: "value", ...offer, word: lead + word, needsQuotes: !lead && needsQuotes(scanner, word) });
    await pause();
  }
  return completions;
}

/** The part of a word that is still being typed: the last item of a list, and of an entry of a map, its value. */
function lastPart(parameter: Parameter, word: string): { type: ValueType; before: string; partial: string } {
  const { type, separator, settings } = parameter;
  const item = separator ? (word.split(separator).at(-1) as string) : word;
  const valueAt = type.item && !settings.complete ? item.indexOf("=") + 1 : 0;
  const partial = item.slice(valueAt);
  return { type: (valueAt && type.item) || type, before: word.slice(0, word.length - partial.length), partial };
}

async function askProgram(
  scanner: Scanner,
  { settings }: Parameter,
  partial: string,
  { env, cwd, user, signal, fields = declaredFields(scanner) }: CompletionScope,
): Promise<Offer[]> {
  const given = Object.fromEntries(scanner.mentions.map(({ parameter, word }) => [parameter.key, word]));
  const request = { given, fields, env, cwd, user, signal };
  try {
    return await shortlist((await settings.complete?.(partial, request)) ?? [], partial, signal);
  } catch {
    // A failing callback offers nothing. The operator can still type the value.
    return [];
  }
}

/** The fields that the command names in its `columns`. */
export function declaredFields(scanner: Scanner): string[] {
  return [...columnsByField(declaredColumns(scanner)).keys()];
}

/** The `columns` of the command that the scan has reached, or of its group's default. */
export function declaredColumns({ node }: Scanner): Columns | undefined {
  const preset = node.spec.run ? undefined : defaultOf(node);
  return (preset && preset.kind !== "lazy" ? preset : node).spec.columns;
}

/** Reads candidates in slices, since there may be very many, or no end to them. */
async function shortlist(candidates: Iterable<Candidate>, partial: string, signal: AbortSignal): Promise<Offer[]> {
  const list = new Shortlist<Offer>(partial);
  let count = 0;
  for (const candidate of candidates) {
    const { value, help } = typeof candidate === "string" ? { value: candidate, help: undefined } : candidate;
    list.add({ word: String(value), help });
    const paused = pause();
    if (paused) await paused;
    if (++count === MOST_READ || list.isSettled || signal.aborted) break;
  }
  return list.items;
}

function needsQuotes(scanner: Scanner, word: string): boolean {
  const { open, node, plain, raw } = scanner;
  if (plain || raw || (open && open.parameter.bare === undefined)) return false;
  const isHelp = word === "help" && node.kind === "group" && !scanner.hasValue;
  return isHelp || scanner.isDashed(word) || isName(scanner, word) || findPasted(scanner, word) !== undefined;
}
