import { UsageError } from "../../../core/tree/errors.js";
import { pause } from "../../../support/process/turns.js";
import {
  ENTRY,
  effectiveCommits,
  type State,
  type Stored,
  type StoredValues,
  same,
  shortTime,
} from "../commits/state.js";
import type { Coordinator } from "../live/coordinator.js";
import { MASK, masked } from "../schema/masking.js";
import { below, isWithin, type Leaf, locate, type Part, type Section } from "../schema/model.js";
import type { Snapshot } from "../schema/snapshot.js";
import { storedDefault } from "../schema/stored.js";
import { asTyped } from "./lines.js";

/** One line of `show`. */
export interface Row {
  readonly setting: string;
  readonly value: Stored | undefined;
  readonly source: "default" | "env" | "store" | "candidate" | "unknown";
  readonly note: string | undefined;
}

/** Every setting within a path, with its value in a snapshot and where that came from. */
export async function rowsOf(
  coordinator: Coordinator,
  snapshot: Snapshot,
  state: State,
  outer: string,
  isCandidate = false,
): Promise<Row[]> {
  const { root, live } = coordinator;
  const { stored, problems } = snapshot;
  const names = entryNames(stored);
  const notes = notesOf(state);
  const rows: Row[] = [];

  const storedRow = (setting: string, value: Stored, problem?: string): Row => {
    const isNew = isCandidate && !same(stored.get(setting), state.values.get(setting));
    const note = problem ?? (isNew ? undefined : notes(setting, value));
    return { setting, value: masked(root, setting, value), source: isNew ? "candidate" : "store", note };
  };
  const leafRow = (leaf: Leaf, setting: string): Row => {
    const problem = problems.get(setting);
    const note =
      problem && (problem.kind === "invalid" ? `the stored value is not used: ${problem.message}` : problem.message);
    const value = problem ? problem.fallback : stored.get(setting);
    if (value !== undefined) return storedRow(setting, value, note);
    const fromEnv = live.envValues.has(leaf);
    const start = fromEnv ? live.envValues.get(leaf) : storedDefault(leaf);
    const shown = start === undefined ? undefined : masked(root, setting, start);
    return {
      setting,
      value: shown,
      source: fromEnv ? "env" : "default",
      note: note ?? (fromEnv ? leaf.param.settings.env : undefined),
    };
  };
  const visit = async (part: Part, path: string, isEntry: boolean): Promise<void> => {
    const first = rows.length;
    if (part.kind === "entries")
      for (const name of names.get(path) ?? []) await visit(part.entry, below(path, name), true);
    else if (part.kind === "section")
      for (const one of part.parts.values()) await visit(one, below(path, one.name), false);
    else if (!part.param.settings.hidden || stored.has(path) || path === outer) rows.push(leafRow(part, path));
    // An entry with nothing set in it would otherwise be missing from an export.
    if (isEntry && (problems.has(path) || !rows.slice(first).some(isSet)))
      rows.splice(first, 0, storedRow(path, ENTRY, problems.get(path)?.message));
    await pause();
  };

  const { part, entries } = locate(root, outer ? outer.split(" ") : []);
  const absent = entries.find((entry) => !stored.has(entry));
  if (absent) throw new UsageError(`there is no ${absent}`, { code: "invalid-value" });
  await visit(part, outer, entries.at(-1) === outer);
  for (const [setting, { kind, message }] of problems)
    if (kind === "unknown" && isWithin(setting, outer))
      rows.push({ setting, value: MASK, source: "unknown", note: message });
  return rows;
}

export function asTable(root: Section, rows: readonly Row[]): readonly (string | readonly object[])[] {
  const hasNotes = rows.some(({ note }) => note);
  const cells = rows.map(({ setting, value, source, note = "" }) => {
    const text = value === undefined ? "" : asTyped(root, setting, value).replace(/^--empty$|^--escaped /, "");
    return { setting, value: text, source, ...(hasNotes && { note }) };
  });
  return rows.length ? [cells] : [];
}

/** The lines that `load` reads. A value that is not set stands in a comment, so that loading leaves it unset. */
export function asLines(root: Section, rows: readonly Row[]): string[] {
  return rows.map((row) => {
    const { setting, value, source, note } = row;
    const line = `${setting} ${value === undefined ? "" : asTyped(root, setting, value)}`.trimEnd();
    return isSet(row)
      ? `set ${line}`
      : `# ${line} (${value === undefined ? "not set" : source}${note ? `: ${note}` : ""})`;
  });
}

/** The names of the entries in some values, by the path that they lie under. */
export function entryNames(values: StoredValues): Map<string, string[]> {
  const names = new Map<string, string[]>();
  for (const [path, value] of values) {
    if (!same(value, ENTRY)) continue;
    const split = path.lastIndexOf(" ");
    const table = path.slice(0, Math.max(split, 0));
    if (!names.has(table)) names.set(table, []);
    names.get(table)?.push(path.slice(split + 1));
  }
  for (const list of names.values()) list.sort();
  return names;
}

function isSet({ source }: Row): boolean {
  return source === "store" || source === "candidate";
}

/** Says who set a value, and until when. */
function notesOf({ history, timers }: State): (path: string, value: Stored) => string | undefined {
  const notes = new Map<string, { value: Stored | undefined; note: string }>();
  for (const { user, reason, time, changes } of effectiveCommits(history))
    for (const { path, to } of changes)
      notes.set(path, { value: to, note: `${reason ? "rolled back" : `by ${user}`} at ${shortTime(time)}` });
  for (const { user, kind, ends, changes } of timers) {
    const note = `by ${user}, ${kind === "unconfirmed" ? "unconfirmed " : ""}until ${shortTime(ends)}`;
    for (const { path, to } of changes) notes.set(path, { value: to, note });
  }
  return (path, value) => (same(notes.get(path)?.value, value) ? notes.get(path)?.note : undefined);
}
