import { command, group } from "../../../core/run/define.js";
import type { Context } from "../../../core/tree/context.js";
import { UsageError } from "../../../core/tree/errors.js";
import { lazy } from "../../../core/tree/lazy.js";
import type { CompletionRequest, Param, Settings } from "../../../core/tree/param.js";
import type { Child, Listing, Rule } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { type Leaf, nameProblem, type Part, type Section, type Table } from "../schema/model.js";

export type Given = Readonly<Record<string, unknown>>;

/** What a command such as `set` or `show` does at one place in the schema. */
export interface Action {
  readonly args?: Readonly<Record<string, Param>>;
  readonly options?: Readonly<Record<string, Param>>;
  readonly rules?: readonly Rule[];
  readonly run: (path: string, given: Given, ctx: Context) => unknown;
}

export interface Verb {
  /** `key` is free for the arg that takes the setting's value. */
  readonly leaf: (leaf: Leaf, key: string) => Action;
  /** At an entry, and with `takesSections` also at a section and at all the entries together. */
  readonly whole: Action["run"];
  readonly takesSections: boolean;
  readonly text?: (result: never, given: Given) => string | readonly (string | readonly object[])[];
  /** Makes each setting and entry an MCP tool, whose name starts with this. */
  readonly tool?: string;
  /** The names of the entries at a path, for TAB. */
  readonly namesAt: (path: string, request: CompletionRequest) => Iterable<string>;
}

/** A word of a path: a name from the schema, or the key of the arg that names an entry. */
type Step = string | { readonly key: string; readonly table: string };

/** The keys of the options that the verbs have, which a setting's arg must not take. */
const TAKEN = ["for", "comment", "add", "empty", "escaped", "yes", "export"];
const LONGEST_TOOL_NAME = 64;

/** The schema as the commands below a verb. Each is built when it is first reached. */
export function commandsFor({ parts }: Section, verb: Verb, above: readonly Step[] = []): Record<string, Child> {
  const children = [...parts.values()].map((part) => {
    const steps = [...above, part.name];
    return [part.name, lazy({ ...listingOf(part), load: () => commandFor(part, verb, steps) })];
  });
  return Object.fromEntries(children);
}

function commandFor(part: Part, verb: Verb, steps: readonly Step[]): Child {
  if (part.kind === "entries") return entriesGroup(part, verb, steps);
  if (part.kind === "section") {
    const commands = commandsFor(part, verb, steps);
    return group({ commands, ...(verb.takesSections ? handler(verb, verb.whole, steps) : { mode: false }) });
  }
  const isTaken = TAKEN.includes(part.key) || steps.some((step) => typeof step !== "string" && step.key === part.key);
  const { run, ...parameters } = verb.leaf(part, isTaken ? "value" : part.key);
  return command({ ...parameters, ...handler(verb, run, steps), ...toolAt(verb, steps) });
}

function entriesGroup(table: Table, verb: Verb, steps: readonly Step[]): Child {
  const depth = steps.filter((step) => typeof step !== "string").length;
  const key = `name${depth ? depth + 1 : ""}`;
  const inner = [...steps, { key, table: table.name }];
  const parse = (word: string): string => {
    const problem = nameProblem(table, word);
    if (problem) throw new Error(problem);
    return word;
  };
  const complete: Settings["complete"] = (_, request) => verb.namesAt(pathOf(steps, request.given), request);
  const args = {
    [key]: t.custom({ name: "name", parse }, { help: `Which ${table.name}`, optional: verb.takesSections, complete }),
  };
  const commands = commandsFor(table.entry, verb, inner);
  const own = { ...handler(verb, verb.whole, inner), ...toolAt(verb, steps) };
  if (verb.takesSections) return group({ args, commands, ...own });
  // With a handler of its own, the group would offer its settings before it has the name.
  return group({ args, commands: { ...commands, _: command({ hidden: true, ...own }) }, default: "_" });
}

function handler({ text }: Verb, run: Action["run"], steps: readonly Step[]): object {
  return { run: (given: Given, ctx: Context) => run(pathOf(steps, given), given, ctx), text };
}

/** A last step that names no entry stands for all of them. */
function pathOf(steps: readonly Step[], given: Given): string {
  const words = steps.map((step, index) => {
    if (typeof step === "string") return step;
    if (given[step.key] !== undefined || index === steps.length - 1) return given[step.key];
    throw new UsageError(`incomplete command: missing the name of the ${step.table}`, { code: "missing-arg" });
  });
  return words.filter((word) => word !== undefined).join(" ");
}

function listingOf(part: Part): Listing {
  if (part.kind === "leaf") {
    const { help, hidden, deprecated, aliases, formerly } = part.param.settings;
    return { summary: help ?? "", hidden, deprecated, aliases, formerly };
  }
  if (part.kind === "entries") return { summary: part.help ?? "Entries by name" };
  const names = [...part.parts.values()]
    .filter((one) => !(one.kind === "leaf" && one.param.settings.hidden))
    .map(({ name }) => name);
  return { summary: names.slice(0, 5).join(", ") + (names.length > 5 ? ", ..." : "") };
}

function toolAt({ tool }: Verb, steps: readonly Step[]): Listing {
  if (!tool) return {};
  const path = steps.filter((step) => typeof step === "string");
  const name = [tool, ...path].join("_");
  // An underscore in a key could make two paths alike.
  if (name.length <= LONGEST_TOOL_NAME && path.every((word) => /^[a-z\d-]+$/.test(word))) return { mcp: { name } };
  const digest = process.getBuiltinModule("node:crypto").createHash("sha256").update(path.join(" ")).digest("hex");
  return { mcp: { name: `${name.replace(/[^\w-]/g, "_").slice(0, LONGEST_TOOL_NAME - 9)}_${digest.slice(0, 8)}` } };
}
