import { format } from "node:util";
import { invalidValue, missingParameter, unknownWord } from "../../core/parse/mistakes.js";
import { findOption } from "../../core/parse/names.js";
import { rescan } from "../../core/parse/next.js";
import type { Scanner } from "../../core/parse/scanner.js";
import { internalsOf } from "../../core/run/context.js";
import { command } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import { type Node, type Parameter, spell, type ValueMap } from "../../core/tree/node.js";
import type { Child, GroupSpec } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import type { ToCaller } from "../mount/host.js";
import { type Option, paramOf } from "./option.js";

/** The operator of a run. */
export interface Session {
  /** Formats as `util.format` does, and adds no line break. */
  printf(...parts: unknown[]): void;
  /** Formats and prints one line. */
  log(...parts: unknown[]): void;
}

/** Only a handler that declares `args` takes words that are no parameter's. */
export type Handler = (this: { readonly $: Session }, params: Record<string, unknown>, args: string[]) => unknown;

// No option can have this key, since it holds a space.
const REST = "other words";

/**
 * A native command. The option that has the command's own name is its arg. The scanner knows no `key=value`, so such
 * words fall to the arg or to a hidden command below, and are sorted out before the handler is called.
 */
export function commandOf(name: string, help: string, handler: Handler, options: readonly Option[]): GroupSpec {
  const arg = options.find(({ key, type }) => key === name && type.absent === undefined);
  const keywords = options.filter((option) => option !== arg);
  const isPair = (word: string): boolean =>
    keywords.some(({ key }) => word.startsWith(`${key}=`) || word.startsWith(`${spell(key)}=`));

  const run = async (values: ValueMap, context: Context): Promise<void> => {
    const ctx = internalsOf(context);
    const { params, args } = await sortWords(values, ctx.resolution.scanner, {
      arg,
      isPair,
      takesArgs: handler.length > 1,
    });
    const { host } = await import("../mount/host.js");
    const given = options.map(({ key, preset }) => [key, params[key] === undefined ? preset : params[key]]);
    await host(ctx, (toCaller) => handler.call({ $: sessionOf(ctx, toCaller) }, Object.fromEntries(given), args));
  };
  // A required option may be among those words, so the core must not miss it yet.
  const pending = Object.fromEntries(
    keywords.filter(({ settings }) => settings.required).map(({ key }) => [key, REST]),
  );
  const rest: Child = command({
    hidden: true,
    args: { [REST]: t.string({ multiple: true, hidden: true }) },
    rules: [{ when: REST, implies: pending }],
    run,
  });
  const argParam = arg && {
    type: { ...arg.type, parse: (word: string) => (isPair(word) ? word : arg.type.parse(word)) },
    settings: { ...arg.settings, optional: !arg.settings.required },
  };
  return {
    name,
    summary: help,
    args: argParam && { [name]: argParam },
    options: Object.fromEntries(keywords.map((option) => [option.key, paramOf(option)])),
    rules: arg && !arg.settings.required ? [{ when: name, implies: pending }] : undefined,
    commands: { "": rest },
    default: "",
    run,
  };
}

interface Rules {
  readonly arg: Option | undefined;
  readonly isPair: (word: string) => boolean;
  readonly takesArgs: boolean;
}

async function sortWords(values: ValueMap, scanner: Scanner, { arg, isPair, takesArgs }: Rules) {
  const { parameters } = scanner.nodes.findLast((node) => node.spec.default === "" && node.spec.run) as Node;
  const given = new Set(scanner.mentions.map(({ parameter }) => parameter).filter(({ isArg }) => !isArg));
  const params = Object.fromEntries([...given].map(({ key }) => [key, values[key]]));
  const args: string[] = [];
  const set = (parameter: Parameter, type: Option["type"], word: string, index: number): void => {
    try {
      params[parameter.key] = type.parse(word);
    } catch (cause) {
      throw invalidValue(scanner, parameter, word, index, cause);
    }
    given.add(parameter);
  };
  const divider = scanner.plain ? scanner.words.indexOf("--") : Number.POSITIVE_INFINITY;
  const slot = parameters.find(({ isArg }) => isArg);
  for (const { parameter, word = "", index } of scanner.mentions) {
    if (!parameter.isArg) continue;
    if (isPair(word) && index < divider && !scanner.quoted?.[index]) {
      const equals = word.indexOf("=");
      const option = findOption(scanner, word.slice(0, equals), 1) as Parameter;
      set(option, option.type, word.slice(equals + 1), index);
    } else if (arg && slot && !given.has(slot)) set(slot, arg.type, word, index);
    else if (takesArgs) args.push(word);
    else throw unknownWord(await rescan(scanner, [], index), word);
  }
  for (const parameter of parameters) {
    // Its value came from a plugin, such as a config file.
    const isSupplied = !parameter.isArg && values[parameter.key] !== REST;
    if (given.has(parameter)) continue;
    if (isSupplied) params[parameter.key] = values[parameter.key];
    else if (parameter.required) throw missingParameter(scanner, parameter);
  }
  return { params, args };
}

function sessionOf(ctx: Context, toCaller: ToCaller): Session {
  return {
    printf: (...parts) => toCaller(() => ctx.stdout.write(format(...parts))),
    log: (...parts) => toCaller(() => ctx.print(format(...parts))),
  };
}
