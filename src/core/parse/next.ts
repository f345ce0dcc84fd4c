import type { Env } from "../../support/data/io.js";
import { type Branch, listingOf, type Parameter } from "../tree/node.js";
import type { Listing } from "../tree/spec.js";
import { load, scanTo, settle } from "./load.js";
import { accepts, extensionsOf, hasShort, isName, namesOf, owners, visibleChildren, visibleOptions } from "./names.js";
import { Scanner } from "./scanner.js";
import { Resolution } from "./values.js";

/** One thing that may come next. */
export type Next =
  | { readonly kind: "command"; readonly names: readonly string[]; readonly listing: Listing }
  | {
      readonly kind: "option";
      readonly names: readonly string[];
      readonly parameter: Parameter;
      readonly inBase: boolean;
    }
  | { readonly kind: "value"; readonly parameter: Parameter };

/** All that may follow the words read so far, except what is hidden, refused, already given or in conflict. */
export async function whatNext(scanner: Scanner): Promise<Next[]> {
  const { open, arg, node } = scanner;
  if (open) {
    const value: Next = { kind: "value", parameter: open.parameter };
    return open.parameter.bare === undefined ? [value] : [value, ...nextOptions(scanner)];
  }
  const values: Next[] = arg && !scanner.help && !arg.settings.hidden ? [{ kind: "value", parameter: arg }] : [];
  if (scanner.raw) return values;
  const last = node.args[scanner.filled + 1];
  const isLastNext =
    last && arg?.multiple && !scanner.help && !last.settings.hidden && (!arg.required || isGiven(scanner, arg));
  if (isLastNext) values.push({ kind: "value", parameter: last });
  const argFirst = arg && (scanner.plain || (arg.required && !node.spec.run && !scanner.help));
  // This loads a lazy default, whose args decide whether a command can follow "--".
  const hasDefault = node.spec.default !== undefined && !argFirst && !scanner.help;
  const inDefault = hasDefault ? await settled(scanner).catch(() => scanner) : scanner;
  // A plugin's command needs none of the program's args.
  const isNext = (name: string): boolean =>
    !argFirst || (!scanner.plain && node.spec.pluginCommands?.has(name) === true);
  const next = [...values, ...nextCommands(scanner, isNext)];
  if (inDefault.node === node) return [...next, ...nextOptions(scanner)];
  return [...next, ...(await whatNext(inDefault)).filter((item) => !(arg && item.kind === "value"))];
}

/** Whether the words read so far would run. Unlike `whatNext`, this converts their values. */
export async function isComplete(scanner: Scanner, env: Env): Promise<boolean> {
  try {
    const last = await settled(scanner);
    return !new Resolution(last, owners(last), env).missing;
  } catch {
    return false;
  }
}

/**
 * What a `?` glued to `stem` asks about: what follows a whole name, or else the names that start with it.
 * Undefined when the `?` is part of a value.
 */
export async function aimQuestion(
  scanner: Scanner,
  stem: string,
): Promise<{ scanner: Scanner; prefix: string } | undefined> {
  if (!stem) return { scanner, prefix: "" };
  const next = await whatNext(scanner);
  const names = next.flatMap((item) => spellings(scanner, item, stem)).filter((name) => name.startsWith(stem));
  if (names.includes(stem) || isName(scanner, stem)) return { scanner: await rescan(scanner, [stem]), prefix: "" };
  // A dashed word that starts no name holds its own value, as in "--url=http://host/?", or is the parser's to refuse.
  if (stem[0] === "-") return names.length ? { scanner, prefix: stem } : undefined;
  const isValue = next.some((item) => item.kind === "value" && (!names.length || accepts(item.parameter, `${stem}?`)));
  const takesAnyWord = scanner.node.spec.catchAll ?? scanner.arg?.settings.hidden;
  return isValue || (takesAnyWord && !names.length) ? undefined : { scanner, prefix: stem };
}

/** The words that name an item, in the style that the partly typed word has begun. The main one is first. */
export function spellings(scanner: Scanner, item: Next, partial: string): readonly string[] {
  if (item.kind === "command") return item.names;
  if (item.kind === "value") return item.parameter.type.choices?.map(String) ?? [];
  const { parameter, inBase } = item;
  const negated = parameter.type.name === "flag" && !inBase ? [`no-${parameter.name}`] : [];
  const names = parameter.settings.default === true ? [...negated, ...item.names] : [...item.names, ...negated];
  if (scanner.grammar.keywords && !inBase && partial[0] !== "-") return names;
  return [...names.map((name) => `--${name}`), ...(hasShort(scanner, parameter) ? [`-${parameter.short}`] : [])];
}

/** Loads the lazy children that have no summary of their own, so that a list can show the module's. */
export async function loadSummaries(scanner: Scanner): Promise<void> {
  const children = Object.entries(scanner.node.children).filter(([, child]) => child.spec.summary === undefined);
  // One broken module must not take the whole list with it. Running it reports its error.
  await Promise.allSettled(children.map(([name, child]) => load(child, name, scanner)));
}

/** A new scanner that has read the same words up to `index`, and then `more`. */
export async function rescan(scanner: Scanner, more: readonly string[] = [], index = scanner.index): Promise<Scanner> {
  const words = [...scanner.words.slice(0, index), ...more];
  const { base, nodes, grammar, quoted } = scanner;
  const copy = new Scanner(base, nodes[1] as Scanner["node"], grammar, words, quoted?.slice(0, index));
  await scanTo(copy, words.length);
  return copy;
}

function isGiven({ mentions }: Scanner, parameter: Parameter): boolean {
  return mentions.some((mention) => mention.parameter === parameter);
}

async function settled(scanner: Scanner): Promise<Scanner> {
  const copy = await rescan(scanner);
  await settle(copy);
  return copy;
}

function nextCommands(scanner: Scanner, isNext: (name: string) => boolean): Next[] {
  const own = visibleChildren(scanner).map((names) => {
    return { names, listing: listingOf(scanner.node.children[names[0] as string] as Branch) };
  });
  const extensions = extensionsOf(scanner).map((name) => ({ names: [name], listing: { summary: "(extension)" } }));
  return [...own, ...extensions]
    .filter(({ names }) => isNext(names[0] as string))
    .map((item) => ({ kind: "command", ...item }));
}

function nextOptions(scanner: Scanner): Next[] {
  if (scanner.plain || scanner.help) return [];
  const given = new Set(scanner.mentions.map((mention) => mention.parameter.key));
  const exclusive = scanner.nodes
    .flatMap((node) => node.spec.rules ?? [])
    .map((rule) => ("conflicts" in rule ? rule.conflicts : "exactlyOne" in rule ? rule.exactlyOne : []));
  const isOpen = ({ key, multiple, type }: Parameter): boolean =>
    given.has(key)
      ? multiple || type.name === "count"
      : !exclusive.some((keys) => keys.includes(key) && keys.some((other) => given.has(other)));
  return visibleOptions(scanner, 0)
    .filter(isOpen)
    .map((parameter) => {
      return { kind: "option", names: namesOf(parameter), parameter, inBase: scanner.base.options.includes(parameter) };
    });
}
