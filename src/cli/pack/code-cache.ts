import { basename } from "node:path";
import { Script } from "node:vm";
import type * as Define from "../../core/run/define.js";
import type { lazy } from "../../core/tree/lazy.js";
import type { t } from "../../core/tree/types.js";
import type { Module } from "./graph.js";
import type { Part } from "./loader.js";

type Main = typeof Define & { lazy: typeof lazy; t: typeof t };

/**
 * V8's compiled code for a module. It holds only the functions that have run, and the program's own code is never run
 * here. With every function compiled, a cache takes longer to read than it saves.
 */
export async function cacheOf(text: string, { file, isOwn }: Module): Promise<Part["cache"]> {
  const script = new Script(text);
  // The program may have another version of bosun. Its cache then only holds less.
  if (isOwn && basename(file) === "index.mjs") await rehearse(script).catch(() => {});
  const node = `${process.version} ${process.platform} ${process.arch}`;
  return { node, data: script.createCachedData().toString("base64") };
}

/** Takes bosun's main file through a usual run, so that its cache has what such a run calls. */
async function rehearse(script: Script): Promise<void> {
  const module = { exports: {} as Record<string, unknown> };
  const getters: Record<string, () => unknown> = {};
  const imports = { export: (given: object) => Object.assign(getters, given) };
  script.runInThisContext()(module.exports, undefined, module, "", "", {}, imports);
  for (const [name, get] of Object.entries(getters)) module.exports[name] = get();

  const { command, group, lazy, program, t } = module.exports as unknown as Main;
  const options = { count: t.int({ default: 1, short: "c" }), loud: t.flag(), tag: t.string({ optional: true }) };
  const greet = command({ args: { name: t.string() }, options, run: ({ name }) => name });
  const commands = { say: lazy({ load: async () => ({ default: group({ commands: { greet } }) }) }) };
  const output = { write: () => true } as never;
  const words = ["say", "greet", "Ada", "--count", "2", "--loud"];
  await program({ name: "rehearsal", version: "1", commands }).run(words, { stdout: output, stderr: output, env: {} });
}
