import type { Program } from "../../core/tree/spec.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import type { ProgramSettings } from "../mount/settings.js";
import { type Config, describe, type Entry, rootOf, runCommand, versionOf } from "./folder.js";

/** Runs the command that the words name, loading only its module. A folder prints its usage. */
async function cliche(config: Config, words: readonly string[] = process.argv.slice(2)): Promise<void> {
  let entry = rootOf(config);
  const version = words[0] === "--version" ? await versionOf(entry) : undefined;
  if (version) {
    if (version.text !== undefined) process.stdout.write(`version ${version.text}\n`);
    return;
  }
  for (let at = 0; ; at++) {
    const children = entry.children();
    if (at && !children.size) return runCommand(entry, words.slice(at));
    const word = words[at];
    if (word === undefined || word === "--help" || word === "-h")
      return void process.stdout.write(await usageOf(entry));
    const child = children.get(word);
    if (!child) return refuse(entry, word);
    entry = child;
  }
}

/** The native form of the program, for a shell, a daemon and completion. Its commands still load when reached. */
cliche.toProgram = async (config: Config & ProgramSettings): Promise<Program> =>
  (await import("./native.js")).toProgram(config);

async function refuse(entry: Entry, word: string): Promise<void> {
  const near = nearest(word, [...entry.children().keys()]);
  const advice = near ? `. Did you mean "${near}"?` : "";
  process.stderr.write(`${entry.name}: unknown command ${quote(word)}${advice}\n\n${await usageOf(entry)}`);
  process.exitCode = 2;
}

async function usageOf(entry: Entry): Promise<string> {
  const children = [...entry.children()];
  const width = children.reduce((widest, [word]) => Math.max(widest, word.length), 0);
  const rows = children.map(async ([word, child]) => {
    // One broken module must not take the whole list with it. Running it reports its error.
    const loaded = await describe(child).catch(() => undefined);
    return `   ${word.padEnd(width)}   ${loaded?.description ?? ""}`.trimEnd();
  });
  const about = (await describe(entry))?.about;
  const list = ["Available subcommands:", ...(await Promise.all(rows))].join("\n");
  return `${[`usage: ${entry.name} <command> [<args>]`, about?.trim() || [], list].flat().join("\n\n")}\n`;
}

export type { Config };
export { cliche as default };
