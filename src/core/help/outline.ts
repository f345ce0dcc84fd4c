import { deprecationNote } from "../../support/text/deprecation.js";
import { placeholder } from "../parse/mistakes.js";
import { extensionsOf, hasShort, namesOf, owners, visibleChildren, visibleOptions } from "../parse/names.js";
import { usageOf } from "../parse/parse.js";
import { routeOf } from "../parse/route.js";
import type { Scanner } from "../parse/scanner.js";
import type { Outline, Row } from "../tree/help.js";
import { type Branch, listingOf, type Node, type Parameter } from "../tree/node.js";
import { defaultText } from "./notes.js";
import { parametersOf } from "./parameters.js";
import { ruleRows } from "./rules.js";

/** The help of the node that the scanner has reached. `name` is what stands before the path: the program's name. */
export function outline(scanner: Scanner, name: string): Outline {
  const { spec } = scanner.node;
  const listing = listingOf(scanner.branch);
  const args = [...parametersOf(scanner).filter(({ isArg }) => isArg), ...caughtArgs(scanner.node)];
  const lists = [
    ...commandLists(scanner),
    { heading: "Extensions", rows: extensionsOf(scanner).map((extension): Row => [extension, ""]) },
    { heading: "Arguments", rows: args.map((arg): Row => [usageOf(arg), describe(arg)]) },
    ...optionLists(scanner),
    { heading: "Rules", rows: ruleRows(scanner) },
  ];
  return {
    usage: usageLines(scanner, name),
    description: [listing.summary ?? [], spec.description ?? [], deprecationNote(listing)].flat().join("\n\n"),
    lists: lists.filter((list) => list.rows.length),
    examples: (spec.examples ?? []).map((example) => (typeof example === "string" ? { line: example } : example)),
    sections: spec.sections ?? {},
  };
}

function usageLines(scanner: Scanner, name: string): string[] {
  const { node } = scanner;
  const { run, catchAll } = node.spec;
  const stem = stemOf(scanner, name);
  const required = visibleOptions(scanner, 1).filter((option) => option.required && isInherited(scanner, option));
  const own = [...stem, ...required.map(usageOf)];
  const ownArgs = run ? node.args.filter(({ settings }) => !settings.hidden).length : 0;
  const named = [...stem.slice(0, stem.length - ownArgs), node.spec.default === undefined ? "<command>" : "[command]"];
  const caught = caughtArgs(node).map(usageOf);
  const hasCommands = visibleChildren(scanner).length > 0 || (catchAll !== undefined && !caught.length);
  return [
    ...(run || !(hasCommands || catchAll) ? [own] : []),
    ...(hasCommands ? [named] : []),
    ...(caught.length ? [[...stem, ...caught, catchAll?.kind === "group" ? "<command>" : ""]] : []),
  ].map((words) => [...words, "[options]"].filter(Boolean).join(" "));
}

/** The words that lead to the node, each followed by its args. A catch-all has no word of its own. */
function stemOf(scanner: Scanner, name: string): string[] {
  const shown = parametersOf(scanner);
  const words = [name, ...routeOf(scanner)];
  return scanner.nodes
    .slice(1)
    .flatMap((step, depth) => [words[depth] ?? "", ...step.args.filter((arg) => shown.includes(arg)).map(usageOf)]);
}

/** The args of a group's catch-all. Those of a lazy one are not known, and an external one's are a command. */
function caughtArgs({ spec }: Node): Parameter[] {
  const catchAll = spec.catchAll as Branch | undefined;
  if (!catchAll || catchAll.kind === "lazy" || catchAll.spec.hidden || catchAll.spec.external) return [];
  return catchAll.args.filter(({ settings }) => !settings.hidden);
}

/** A plugin's command accepts the program's options, but needs none of them. */
function isInherited(scanner: Scanner, option: Parameter): boolean {
  return [scanner.base, ...owners(scanner)].some((owner) => owner.options.includes(option));
}

/** Headings stand in the order of their first commands. The commands that have none come last. */
function commandLists(scanner: Scanner): Outline["lists"] {
  const { children, spec } = scanner.node;
  const lists = new Map<string, Row[]>();
  for (const names of visibleChildren(scanner)) {
    const listing = listingOf(children[names[0] as string] as Branch);
    const notes = [listing.summary ?? [], names[0] === spec.default ? "(default)" : [], deprecationNote(listing)];
    const heading = listing.heading ?? "";
    if (!lists.has(heading)) lists.set(heading, []);
    lists.get(heading)?.push([names.join(", "), notes.flat().join(" ")]);
  }
  return [...lists]
    .sort(([one], [other]) => Number(!one) - Number(!other))
    .map(([heading, rows]) => ({ heading: heading || (lists.size > 1 ? "Other commands" : "Commands"), rows }));
}

function optionLists(scanner: Scanner): Outline["lists"] {
  const lists = new Map<string, Row[]>([["Options", []]]);
  const general: Row[] = [];
  for (const option of visibleOptions(scanner, 0)) {
    const heading = option.settings.group ?? (scanner.node.options.includes(option) ? "Options" : undefined);
    if (heading && !lists.has(heading)) lists.set(heading, []);
    (heading ? lists.get(heading) : general)?.push([
      optionLabel(scanner, option),
      describe(isInherited(scanner, option) ? option : { ...option, required: false }),
    ]);
  }
  lists.set("General options", [...(lists.get("General options") ?? []), ...general]);
  return [...lists].map(([heading, rows]) => ({ heading, rows }));
}

function optionLabel(scanner: Scanner, option: Parameter): string {
  const { short, isFlag, settings } = option;
  const dashes = isFlag && settings.default === true ? "--[no-]" : "--";
  const value = isFlag ? "" : settings.bare === undefined ? ` ${placeholder(option)}` : `[=${placeholder(option)}]`;
  return `${hasShort(scanner, option) ? `-${short},` : "   "} ${namesOf(option)
    .map((name) => dashes + name)
    .join(", ")}${value}`;
}

function describe(parameter: Parameter): string {
  const { isArg, required, multiple, type, settings } = parameter;
  const preset = defaultText(parameter);
  const notes = [
    isArg && type.name !== "string" && placeholder(parameter).slice(1, -1),
    !isArg && required && "required",
    !isArg && (multiple || type.name === "count") && "repeatable",
    preset !== undefined && `default: ${preset}`,
    settings.env && `env: ${settings.env}`,
  ].filter(Boolean);
  return [settings.help ?? [], notes.length ? `(${notes.join("; ")})` : [], deprecationNote(settings)].flat().join(" ");
}
