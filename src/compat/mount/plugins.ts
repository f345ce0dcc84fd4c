import { existsSync } from "node:fs";
import type { Plugin } from "../../core/tree/plugin.js";
import type { Sketch } from "./sketch.js";

/**
 * The plugins of a mounted program. If its first word may be an arg, their commands would take words that used to be
 * its own. So a command gives way to a file or a folder of its name, and otherwise says that it has taken the word.
 */
export function besideArgs(sketch: Sketch, plugins: readonly Plugin[]): readonly Plugin[] {
  if (!plugins.length || !startsWithArg(sketch)) return plugins;
  const kept = plugins.map(withoutFileNames);
  const notice: Plugin = {
    name: "bosun:mount",
    start({ program, argv, path, action, io }) {
      const word = argv.at(-1) as string;
      // With words after it, as in `daemon start`, the line says which is meant.
      if (action !== "run" || path.length !== 1 || path[0] !== word || sketch.commands?.has(word)) return;
      const asArg = `${program.name} -- ${word}`;
      io.stderr.write(`${program.name}: running the command "${word}". To give that word as an arg, type: ${asArg}\n`);
    },
  };
  return [notice, ...kept];
}

function startsWithArg({ args, commands, default: preset }: Sketch): boolean {
  const child = preset === undefined ? undefined : commands?.get(preset);
  return Boolean(args?.length) || (typeof child === "object" && startsWithArg(child));
}

function withoutFileNames(plugin: Plugin): Plugin {
  const all = Object.entries(plugin.commands ?? {});
  const kept = all.filter(([name]) => !existsSync(name));
  return kept.length === all.length ? plugin : { ...plugin, commands: Object.fromEntries(kept) };
}
