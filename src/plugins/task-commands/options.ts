import type { Values } from "../../core/tree/param.js";
import { t } from "../../core/tree/types.js";
import { type Bag, setPath, splitPath } from "../../project/tasks/dot-path.js";

/** The options of every command that runs tasks. */
export const buildOptions = {
  force: t.flag({ help: "Let generators overwrite changed files" }),
  dryRun: t.flag({ help: "List the files that would be written, and write none" }),
  concurrency: t.int({ help: "The most tasks that run at once", min: 1 }),
  set: t.custom({ name: "key=value", parse: parseSetting }, { help: "Set an option of the tasks", multiple: true }),
  quiet: t.flag({ help: "Do not report each task" }),
};

export type BuildValues = Values<Record<never, never>, typeof buildOptions>;

/** The values of `--set`, as nested objects. */
export function optionsFrom(settings: BuildValues["set"]): Bag {
  const options: Bag = {};
  for (const [path, value] of settings) setPath(options, splitPath(path), value);
  return options;
}

function parseSetting(word: string): readonly [path: string, value: string] {
  const equals = word.indexOf("=");
  if (equals < 1) throw new Error("write it as in site.title=Home");
  if (splitPath(word.slice(0, equals)).includes("__proto__")) throw new Error("__proto__ is not a key");
  return [word.slice(0, equals), word.slice(equals + 1)];
}
