import { UsageError } from "../../core/tree/errors.js";
import type { Program } from "../../core/tree/spec.js";
import { copyOf } from "../mount/per-run.js";
import { mount, scriptName } from "../mount/program.js";
import type { ProgramSettings } from "../mount/settings.js";
import { type Draft, dashed, draftAt, type OptionSketch } from "../mount/sketch.js";
import { type Config, match, type Settings } from "./match.js";
import { type OptionSpec, otherNames } from "./option-list.js";

/** The native form of a subcommand configuration. */
export function toProgram(config: Config, settings: Settings, own: ProgramSettings): Program {
  const { root: top, defaults = [], none, usage } = config;
  const runs = top?.command !== undefined;
  const root: Draft = {
    commands: new Map(),
    summary: typeof usage === "object" ? usage.help : undefined,
    options: [...defaults, ...(top?.options ?? [])].map(optionOf),
    runs,
    extra: none ? "words" : undefined,
  };
  for (const { name, help, options = [] } of config.commands ?? []) {
    const draft = draftAt(root, name.split(" "));
    Object.assign(draft, { summary: help, options: options.map(optionOf), runs: true, extra: "anything" });
  }
  return mount(runs ? { ...root, extra: "anything" } : root, { name: scriptName(), ...own }, async (words) => {
    const results: unknown[] = [];
    try {
      // A handler may add to a default such as [].
      const matched = match(copyOf(config), copyOf(settings), words, (call) => results.push(call()));
      if (!matched && !none) throw new UsageError("these words name no command", { code: "unknown-command" });
    } finally {
      // Even if the command has thrown: a failure of `all` that no one waits for would end the process.
      await Promise.all(results);
    }
  });
}

function optionOf(option: OptionSpec): OptionSketch {
  return {
    spellings: [option.name, ...otherNames(option)].map(dashed),
    value: option.boolean ? undefined : "required",
    help: option.help,
    default: option.default,
  };
}
