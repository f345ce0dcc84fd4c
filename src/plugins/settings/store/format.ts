import { parseJson } from "../../../project/launch/json.js";
import { decode } from "../../../project/launch/read.js";
import { isRecord } from "../../../support/data/record.js";
import { quote } from "../../../support/text/sanitise.js";
import {
  type Change,
  type Commit,
  ENTRY,
  type State,
  type Stored,
  type StoredValues,
  type Timer,
} from "../commits/state.js";
import { below, locate, type Section } from "../schema/model.js";

// JSON with one line for each value, timer and commit, so that a person can read it and a diff is short.

const VERSION = 1;
const FIELDS = ["version", "revision", "values", "timers", "history"];
const MOST_COMMITS = 50;
const MOST_HISTORY_BYTES = 4 * 1024 * 1024;
/** Up to this many changes, editing the text of the values is quicker than writing it anew. */
const FEW = 20;

const texts = new WeakMap<Commit | Timer, string>();
/** The lines of the values that have been written, each ending in a comma. */
const valueLines = new WeakMap<StoredValues, Buffer>();

/** `earlier` and `changes` say how the values came about, which spares writing them all again. */
export function encodeState(
  { revision, values, timers, history }: State,
  earlier: StoredValues,
  changes: readonly Change[],
): Buffer {
  const old = changes.length <= FEW ? valueLines.get(earlier) : undefined;
  const lines =
    old === undefined
      ? Buffer.from([...values].map(([path, to]) => lineOf(path, to)).join(""))
      : changes.reduce(withLineChanged, old);
  valueLines.set(values, lines);
  const list = (items: readonly (Commit | Timer)[]): string =>
    items.length ? `[${items.map((item) => `\n    ${textOf(item)}`).join()}\n  ]` : "[]";
  const head = `{\n  "version": ${VERSION},\n  "revision": ${revision},\n  "values": {`;
  const tail = `\n  },\n  "timers": ${list(timers)},\n  "history": ${list(history)}\n}\n`;
  return Buffer.concat([Buffer.from(head), lines.subarray(0, -1), Buffer.from(tail)]);
}

/** The newest commits, as far as the limits allow. */
export function withinLimits(history: readonly Commit[]): readonly Commit[] {
  let size = 0;
  const tooOld = history.findLastIndex((commit, index) => {
    size += textOf(commit).length;
    return history.length - index > MOST_COMMITS || (size > MOST_HISTORY_BYTES && index < history.length - 1);
  });
  return history.slice(tooOld + 1);
}

/** Undefined for a text with nothing in it. One that cannot be understood whole throws, so that it is never written over. */
export async function decodeState(
  bytes: Uint8Array,
  name: string,
  root: Section,
  warn: (message: string) => void,
): Promise<State | undefined> {
  const data = await parseLoosely(decode(bytes, name), name, warn);
  return data === undefined ? undefined : stateOf(data, name, root);
}

/** JSON as people save it: with comments, trailing commas and any line breaks. */
export function parseLoosely(text: string, name: string, warn: (message: string) => void): Promise<unknown> {
  const spelled = (value: unknown, written: string): unknown => (typeof value === "bigint" ? written : value);
  return parseJson(text.replace(/\r\n?/g, "\n"), name, { spelled, warn });
}

export function stateOf(data: unknown, name: string, root: Section): State {
  const refuse = (problem: string): never => {
    throw new Error(`${name}: ${problem}`);
  };
  if (!isRecord(data)) return refuse('expected an object, such as { "version": 1, "values": {} }');
  // Someone who starts the file by hand may write the values alone.
  const isBare = !isRecord(data.values) && !("version" in data && !root.parts.has("version"));
  const {
    version = VERSION,
    revision = 0,
    values = {},
    timers = [],
    history = [],
  } = isBare ? ({ values: data } as typeof data) : data;
  if (Number(version) > VERSION)
    refuse(`it has version ${Number(version)}, from a later release. This one reads version ${VERSION}`);
  if (Number(version) !== VERSION) refuse(`"version" must be ${VERSION}`);
  const stray = isBare ? undefined : Object.keys(data).find((key) => !FIELDS.includes(key) && key !== "//");
  if (stray !== undefined) refuse(`unknown key ${quote(stray)}. Settings go inside "values"`);
  if (!Number.isSafeInteger(revision)) refuse('"revision" must be a whole number');
  if (!isRecord(values)) return refuse('"values" must be an object');
  if (!isListOf(timers, "ends")) refuse('"timers" is damaged. Mend it, or make it []');
  if (!isListOf(history, "time")) refuse('"history" is damaged. Mend it, or make it []');
  const byPath = flatten(values, root);
  const renamed = (list: unknown) => (list as (Commit | Timer)[]).map((item) => withPresentPaths(item, root, byPath));
  return { revision, values: byPath, timers: renamed(timers), history: renamed(history) } as State;
}

/** A timer or a commit from before a setting was renamed must still find its value. */
function withPresentPaths(item: Commit | Timer, root: Section, values: StoredValues): Commit | Timer {
  const changes = item.changes.map((change) => {
    if (values.has(change.path)) return change;
    const { path, rest } = locate(root, change.path.split(" "));
    return rest.length ? change : { ...change, path };
  });
  return { ...item, changes };
}

/** Values by path, from keys that are paths, nested objects, or both. What the schema does not know stays as written. */
function flatten(data: Record<string, unknown>, root: Section): StoredValues {
  const values = new Map<string, Stored>();
  const add = (record: Record<string, unknown>, outer: string): void => {
    for (const [key, value] of Object.entries(record)) {
      if (key === "//") continue;
      const written = below(outer, key.trim().replace(/\s+/g, " "));
      const { part, path, rest, entries } = locate(root, written.split(" "));
      for (const entry of entries) values.set(entry, ENTRY);
      if (!rest.length && part.kind !== "leaf" && isRecord(value)) add(value, path);
      else {
        const isTaken = path !== written && (values.has(path) || Object.hasOwn(data, path));
        values.set(rest.length || isTaken ? written : path, value as Stored);
      }
    }
  };
  add(data, "");
  return values;
}

function isListOf(list: unknown, time: "ends" | "time"): boolean {
  const isChange = (change: unknown): boolean => isRecord(change) && typeof change.path === "string";
  const isItem = (item: unknown): boolean =>
    isRecord(item) &&
    Date.parse(item[time] as string) > 0 &&
    Array.isArray(item.changes) &&
    item.changes.every(isChange);
  return Array.isArray(list) && list.every(isItem);
}

function withLineChanged(lines: Buffer, { path, to }: Change): Buffer {
  const line = Buffer.from(to === undefined ? "" : lineOf(path, to));
  const start = lines.indexOf(`\n    ${JSON.stringify(path)}: `);
  if (start < 0) return Buffer.concat([lines, line]);
  const end = lines.indexOf("\n", start + 1);
  return Buffer.concat([lines.subarray(0, start), line, lines.subarray(end < 0 ? lines.length : end)]);
}

function lineOf(path: string, value: Stored): string {
  return `\n    ${JSON.stringify(path)}: ${JSON.stringify(value)},`;
}

function textOf(item: Commit | Timer): string {
  if (!texts.has(item)) texts.set(item, JSON.stringify(item));
  return texts.get(item) as string;
}
