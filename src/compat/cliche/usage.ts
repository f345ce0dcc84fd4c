import type { Meta } from "./config.js";
import { describe, type Entry } from "./folder.js";
import { after, type Eventual } from "./modules.js";

/** What a usage is made of: a folder under its whole name, and then each of its commands under its own word. */
export function listingOf(folder: Entry): Eventual<[Meta, ...Meta[]]> {
  const all = [metaOf(folder, folder.name), ...[...folder.children()].map(([word, child]) => metaOf(child, word))];
  return (all.some((one) => one instanceof Promise) ? Promise.all(all) : all) as Eventual<[Meta, ...Meta[]]>;
}

/** The usage in the original's layout. */
export function usageOf({ name, about, description }: Meta, commands: readonly Meta[]): string {
  const rows = rowsOf(commands, "  ", "[no description available]");
  return [`usage: ${name} <command> [<args>]`, about || description || [], "Available subcommands:", rows]
    .flat()
    .join("\n\n");
}

/** The usage of the calls that only bosun takes. */
export function compactUsageOf({ name, about }: Meta, commands: readonly Meta[]): string {
  const list = `Available subcommands:\n${rowsOf(commands, "   ", "")}`.trimEnd();
  return [`usage: ${name} <command> [<args>]`, about?.trim() || [], list].flat().join("\n\n");
}

function rowsOf(commands: readonly Meta[], gap: string, blank: string): string {
  const width = commands.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  return commands.map((one) => `${gap}${one.name.padEnd(width)}${gap}${one.description || blank}`.trimEnd()).join("\n");
}

/** One broken module must not take the whole list with it. Running it reports its error. */
function metaOf(entry: Entry, name: string): Eventual<Meta> {
  try {
    const meta = after(describe(entry), (found) => ({ ...found, name }));
    return meta instanceof Promise ? meta.catch(() => ({ name })) : meta;
  } catch {
    return { name };
  }
}
