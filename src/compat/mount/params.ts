import { spell } from "../../core/tree/node.js";
import type { Param, Params, Settings } from "../../core/tree/param.js";
import { t } from "../../core/tree/types.js";
import type { ArgSketch, OptionSketch } from "./sketch.js";

/** The settings of an adapted option. `spelling` is a form of it that the adapted program knows. */
export interface AdaptedSettings extends Settings {
  readonly spelling?: string;
}

/** Native options. Names in `taken` are left to the option that has them, and the new ones are added to it. */
export function optionsOf(sketches: readonly OptionSketch[], taken: Set<string>): Params {
  const claim = (spelling: string): boolean => !taken.has(spelling) && Boolean(taken.add(spelling));
  const options: Record<string, Param> = {};
  for (const sketch of sketches) {
    const spellings = sketch.spellings.filter((one) => /^(--[^-= ][^= ]*|-[^-])$/.test(one) && one !== "--__proto__");
    const spelling = spellings.find((one) => one.length > 2) ?? spellings[0];
    const key = spelling?.replace(/^--?/, "");
    if (!key || !claim(`--${spell(key)}`)) continue;
    const short = spellings.find((one) => one.length === 2 && claim(one))?.[1];
    // The core gives a key of one letter that short name, unless it has another.
    if (key.length === 1 && !short && !claim(`-${key}`)) continue;
    const settings: AdaptedSettings = {
      help: sketch.help || undefined,
      hidden: sketch.hidden,
      aliases: spellings.filter((one) => one.length > 2 && claim(one)).map((one) => one.slice(2)),
      short,
      spelling,
    };
    options[key] = sketch.value
      ? word(sketch, {
          ...settings,
          placeholder: sketch.choices ? undefined : sketch.placeholder,
          required: sketch.required,
          bare: sketch.value === "optional" ? true : undefined,
        })
      : t.flag(settings as object);
  }
  return options;
}

/** Native args, in an order that the core accepts. Their keys avoid those in `taken`, and are added to it. */
export function argsOf(sketches: readonly ArgSketch[], taken: Set<string>): Params {
  const args: Record<string, Param> = {};
  let optional = false;
  for (const sketch of sketches) {
    optional ||= !sketch.required || sketch.default !== undefined;
    args[freeKey(sketch.name, taken)] = word(sketch, {
      help: sketch.help || undefined,
      placeholder: sketch.choices ? undefined : sketch.name,
      optional,
      raw: sketch.raw,
    });
    if (sketch.variadic) break;
  }
  return args;
}

export function freeKey(name: string, taken: Set<string>): string {
  // An object lists keys that are numbers first, which would change the order of the args.
  let key = /^(\d+|__proto__)$/.test(name) ? `arg-${name}` : name;
  while (taken.has(key)) key += "-arg";
  taken.add(key);
  return key;
}

/** Any word. Its choices are offered, but it is the adapted program that converts it and may refuse it. */
function word(sketch: ArgSketch | OptionSketch, settings: AdaptedSettings): Param {
  const { choices, variadic } = sketch;
  const name = "isPath" in sketch && sketch.isPath ? "path" : choices ? "choice" : "string";
  const isEmpty = Array.isArray(sketch.default) && !sketch.default.length;
  return {
    type: { name, expected: "valid", parse: String, choices },
    settings: { ...settings, multiple: variadic, default: isEmpty ? undefined : (sketch.default ?? undefined) },
  };
}
