import type { Program } from "../../core/tree/spec.js";
import { mount } from "../mount/program.js";
import type { ProgramSettings } from "../mount/settings.js";
import type { Sketch } from "../mount/sketch.js";
import { describe, type Entry, runCommand, versionOf } from "./folder.js";

/** The native form of a folder of cliche commands. */
export async function toProgram(root: Entry, settings: ProgramSettings): Promise<Program> {
  const { banner, plugins } = settings;
  const exported = settings.version ?? (await versionOf(root));
  const version = (typeof exported === "function" ? await exported() : exported)?.toString();
  return mount(await sketchOf(root), { name: root.name, version, banner, plugins }, (words) => {
    let entry = root;
    const rest = [...words];
    while (entry.children().size) {
      const at = rest.findIndex((word) => entry.children().has(word));
      entry = entry.children().get(rest.splice(at, 1)[0] as string) as Entry;
    }
    return runCommand(entry, rest);
  });
}

async function sketchOf(entry: Entry): Promise<Sketch> {
  const { description, about } = await describe(entry);
  const children = [...entry.children()];
  const texts = { summary: description, description: about };
  if (!children.length) return { ...texts, runs: true, args: [{ name: "args", variadic: true }], extra: "anything" };
  return { ...texts, commands: new Map(children.map(([word, child]) => [word, () => sketchOf(child)])) };
}
