import type { Context } from "../../../core/tree/context.js";
import { UsageError } from "../../../core/tree/errors.js";
import type { InputFile } from "../../../core/tree/param.js";
import { t } from "../../../core/tree/types.js";
import { messageOf } from "../../../support/data/message.js";
import {
  deleteChanges,
  type Edit,
  replaceChanges,
  setChanges,
  unmasked,
  withItems,
  withoutItems,
} from "../commits/edits.js";
import { ENTRY, type Stored, type StoredValues } from "../commits/state.js";
import type { Coordinator } from "../live/coordinator.js";
import { isWithin, type Leaf, locate } from "../schema/model.js";
import { parameterOf, storedDefault, valueFrom } from "../schema/stored.js";
import { MOST_BYTES } from "../store/backend.js";
import { escapedValue, statementsIn } from "./lines.js";
import type { Action, Given, Verb } from "./tree.js";

// `set`, `delete` and `load`, as both the short way and `configure` have them.

/** Commits an edit, or adds it to a candidate. */
export type Perform = (edit: Edit, given: Given, ctx: Context) => unknown;

type VerbActions = Pick<Verb, "leaf" | "whole" | "takesSections">;

/** Stands in for the arg of `set` when `--escaped` gives the value, so that the arg can stay required. */
const NOT_TYPED = Symbol("not typed");

export function setVerb(coordinator: Coordinator, perform: Perform): VerbActions {
  const { root } = coordinator;
  return {
    takesSections: false,
    whole: (path, given, ctx) => perform((values) => setChanges(root, values, path, ENTRY), given, ctx),
    leaf(leaf, key): Action {
      const { type, settings } = leaf.param;
      // `show` prints it, so that its lines can be pasted. Nobody needs to be offered it.
      const escaped = t.string({ hidden: true, secret: settings.secret, placeholder: "json" });
      if (!settings.multiple) {
        return {
          args: { [key]: parameterOf(leaf, { optional: type.name === "flag" }) },
          options: { escaped },
          rules: [{ when: "escaped", implies: { [key]: NOT_TYPED } }],
          run(path, given, ctx) {
            const typed = (given[key] === undefined ? true : given[key]) as Stored;
            const value = given.escaped === undefined ? typed : escapedIn(given, leaf, path, given[key] !== NOT_TYPED);
            return perform((values) => setChanges(root, values, path, value), given, ctx);
          },
        };
      }
      return {
        args: { [key]: parameterOf(leaf, { optional: true }) },
        options: {
          add: t.flag({ help: "Keep what is there, and add to it" }),
          empty: t.flag({ help: "Leave nothing in it" }),
          escaped,
        },
        run(path, given, ctx) {
          const hasTyped = Object.keys(given[key] as object).length > 0;
          const items = given.escaped === undefined ? (given[key] as Stored) : escapedIn(given, leaf, path, hasTyped);
          if ((hasTyped || given.escaped !== undefined) === given.empty)
            throw new UsageError(`${path} needs either values or --empty`, { code: "missing-arg" });
          const value = (values: StoredValues): Stored =>
            given.add ? withItems(present(coordinator, values, leaf, path), items) : items;
          return perform((values) => setChanges(root, values, path, value(values)), given, ctx);
        },
      };
    },
  };
}

/** The value after `--escaped`, checked as a typed one is. */
function escapedIn(given: Given, leaf: Leaf, path: string, hasTyped: boolean): Stored {
  if (hasTyped) throw new UsageError(`${path} takes either a value or --escaped`, { code: "conflict" });
  try {
    const value = escapedValue(path, given.escaped as string);
    valueFrom(leaf, path, value);
    return value;
  } catch (error) {
    throw new UsageError(messageOf(error), { code: "invalid-value" });
  }
}

export function deleteVerb(coordinator: Coordinator, perform: Perform): VerbActions {
  const { root } = coordinator;
  const within =
    (path: string, edit: Edit): Edit =>
    (values) => {
      const absent = locate(root, path.split(" ")).entries.find((entry) => !values.has(entry));
      if (absent) throw new UsageError(`there is no ${absent}`, { code: "invalid-value" });
      return edit(values);
    };
  const whole: Verb["whole"] = (path, given, ctx) =>
    perform(
      within(path, (values) => deleteChanges(root, values, path)),
      given,
      ctx,
    );
  return {
    takesSections: true,
    whole,
    leaf(leaf, key) {
      const { multiple, secret } = leaf.param.settings;
      if (!multiple) return { run: whole };
      return {
        args: {
          [key]: t.string({
            multiple: true,
            optional: true,
            secret,
            placeholder: "item",
            help: "Take only these out of it",
          }),
        },
        run(path, given, ctx) {
          const words = given[key] as string[];
          if (!words.length) return whole(path, given, ctx);
          const edit: Edit = (values) =>
            setChanges(root, values, path, withoutItems(leaf, path, present(coordinator, values, leaf, path), words));
          return perform(within(path, edit), given, ctx);
        },
      };
    },
  };
}

export const LOAD = {
  args: { file: t.input({ max: MOST_BYTES, help: "What show exported, or JSON; - for stdin" }) },
  options: { merge: t.flag({ help: "Keep the settings that the file leaves out" }) },
};

/** Reads and checks the whole file first, so that a mistake in it changes nothing. */
export async function loadEdit({ root }: Coordinator, file: InputFile, merge: boolean, ctx: Context): Promise<Edit> {
  const statements = await statementsIn(await file.text(), file.name === "-" ? "stdin" : file.name, root, ctx.log.warn);
  const warned = new Set<string>();
  return (values) => {
    const target = new Map(merge ? values : []);
    for (const { path, value } of statements) {
      if (value === undefined) {
        for (const known of target.keys()) if (isWithin(known, path)) target.delete(known);
        continue;
      }
      for (const entry of locate(root, path.split(" ")).entries) target.set(entry, ENTRY);
      const own = unmasked(root, values, path, value);
      const kept = own === undefined ? values.get(path) : own;
      if (kept !== undefined) target.set(path, kept);
      if (own === undefined && !warned.has(path)) ctx.log.warn(`${path} is masked in the file, and is left as it was`);
      if (own === undefined) warned.add(path);
    }
    return replaceChanges(root, values, target);
  };
}

function present({ live }: Coordinator, values: StoredValues, leaf: Leaf, path: string): Stored | undefined {
  return values.get(path) ?? live.envValues.get(leaf) ?? storedDefault(leaf);
}
