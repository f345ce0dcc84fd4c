import type { Program } from "../../core/tree/spec.js";
import type { Awaitable } from "../../support/data/io.js";
import { mount, scriptName } from "../mount/program.js";
import type { ProgramSettings } from "../mount/settings.js";
import type { Command, CommanderProgram } from "./command.js";
import { parse } from "./parse.js";
import { reuse } from "./reuse.js";
import { sketchOf } from "./sketch.js";

const NEEDS =
  "fromCommander() needs a function that returns a Command of commander 12 or later, " +
  "or such a Command with an action or a subcommand";

/**
 * Mounts a program written with commander 12 or later as a native one. A function must make a new `Command` each time,
 * and its runs may overlap. The runs of one `Command` take turns. Either way, no run sees the values of another.
 */
export function fromCommander(source: CommanderProgram | (() => CommanderProgram), settings?: ProgramSettings): Program;
/** The tree is read from the first `Command`, so with an async function the program has to be awaited. */
export function fromCommander(build: () => Promise<CommanderProgram>, settings?: ProgramSettings): Promise<Program>;
export function fromCommander(
  source: CommanderProgram | (() => Awaitable<CommanderProgram>),
  settings: ProgramSettings = {},
): Awaitable<Program> {
  if (typeof source !== "function") return mountShared(checked(source), settings);
  const first = source();
  const finish = (made: CommanderProgram): Program => mountBuilt(checked(made), source, settings);
  return first instanceof Promise ? first.then(finish) : finish(first);
}

function mountShared(program: Command, settings: ProgramSettings): Program {
  // Its work must come after its own parse, so every run would do nothing, and succeed.
  if (program._actionHandler === null && !program.commands.length) throw new TypeError(NEEDS);
  return mountCommand(program, reuse(program), settings, { takesTurns: true });
}

function mountBuilt(first: Command, build: () => Awaitable<CommanderProgram>, settings: ProgramSettings): Program {
  const unused = [first];
  const used = new WeakSet<Command>();
  const use = (made: CommanderProgram): Command => {
    const command = checked(made);
    if (used.has(command)) throw new TypeError("fromCommander() needs a new Command from each call of its function");
    used.add(command);
    return command;
  };
  return mountCommand(first, async () => use(unused.pop() ?? (await build())), settings, { takesTurns: false });
}

/** `next` gives the command for each run. */
function mountCommand(
  model: Command,
  next: () => Awaitable<Command>,
  settings: ProgramSettings,
  { takesTurns }: { takesTurns: boolean },
): Program {
  const name = settings.name ?? (model.name() || scriptName());
  const sketch = { ...sketchOf(model, true), takesTurns };
  return mount(sketch, { version: model.version(), ...settings, name }, async (words, refuseExecutable) => {
    const command = await next();
    if (!command.name()) (command.name as (name: string) => unknown)(name);
    await parse(command, words, refuseExecutable);
  });
}

function checked(value: unknown): Command {
  if (!Array.isArray((value as Partial<Command> | undefined)?.registeredArguments)) throw new TypeError(NEEDS);
  return value as Command;
}

export type { CommanderProgram, ProgramSettings };
export default fromCommander;
