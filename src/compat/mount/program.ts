import { internalsOf } from "../../core/run/context.js";
import { command, group, program } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import { UsageError } from "../../core/tree/errors.js";
import { lazy } from "../../core/tree/lazy.js";
import type { App, Node, NodeSpec, Parameter } from "../../core/tree/node.js";
import type { Param } from "../../core/tree/param.js";
import type { Child, GroupSpec, Program } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { argsOf, freeKey, optionsOf } from "./params.js";
import { besideArgs } from "./plugins.js";
import type { ProgramSettings } from "./settings.js";
import type { Sketch } from "./sketch.js";
import { takeTurns } from "./turns.js";

/**
 * Hands the words of a run to the adapted program, and settles when that is done. Where the run may not start a
 * git-style subcommand, `refuseExecutable` is given, to be called in place of doing so.
 */
export type Execute = (words: string[], refuseExecutable: (() => never) | undefined) => unknown;

/** What the groups above a command have claimed. */
interface Scope {
  readonly spellings: ReadonlySet<string>;
  readonly keys: ReadonlySet<string>;
  readonly run: NonNullable<NodeSpec["run"]>;
  readonly base: () => Node;
}

/**
 * The native form of an adapted program. The tree finds the command, and gives help and completion. Its one handler
 * passes the words on, so that the adapted program's own rules make the values.
 */
export function mount(sketch: Sketch, settings: ProgramSettings & { name: string }, execute: Execute): Program {
  const inTurn = sketch.takesTurns ? takeTurns() : undefined;
  const preload = () => Promise.all([import("./host.js"), import("./words.js")]);
  const run = async (_values: unknown, ctx: Context): Promise<void> => {
    const [{ host }, { wordsOf }] = await preload();
    const { caller, resolution } = internalsOf(ctx);
    // The adapted program may find one in words that the scanner took for args.
    const mayStart = resolution.scanner.oneShot || caller.ownProcess !== undefined;
    const words = wordsOf(resolution.scanner);
    const start = () => host(internalsOf(ctx), () => execute(words, mayStart ? undefined : refuseExecutable), words);
    // Dispatch ends an interrupted run that is still waiting. Given `ctx.signal`, it would first allow it time to stop.
    await (inTurn ? inTurn(caller.signal, start) : start());
  };
  const scope: Scope = {
    spellings: new Set(),
    keys: new Set(),
    run: Object.assign(run, { preload }),
    base: () => app.base,
  };
  const plugins = settings.plugins && besideArgs(sketch, settings.plugins);
  const app: App = program({ ...specOf(sketch, scope), ...settings, plugins, adapted: true }) as App;

  return Object.assign(app, { base: baseOf(app, sketch) });
}

function refuseExecutable(): never {
  throw new UsageError("that command is another executable, so it runs only from the command line", {
    code: "not-allowed",
  });
}

/** The name of the running script. */
export function scriptName(): string {
  return process.argv[1]?.replace(/^.*[\\/]|\.[cm]?[jt]s$/g, "") || "program";
}

/** The built-in options, with the program's own names for `--version`. Its output is text, so `--json` is not offered. */
function baseOf({ base, version }: App, { versionOption }: Sketch): Child {
  const options: Record<string, Param> = { ...base.spec.options, json: t.flag({ hidden: true }) };
  const free = versionOption?.spellings.filter((spelling) => !base.names.has(spelling));
  if (free && version !== undefined) {
    const aliases = free.filter((one) => one.startsWith("--")).map((one) => one.slice(2));
    options.version = t.flag({ help: "Show the version", aliases, short: free.find((one) => one.length === 2)?.[1] });
  }
  return group({ options });
}

function specOf(sketch: Sketch, above: Scope): GroupSpec {
  const { summary, description, hidden, runs, extra } = sketch;
  if (sketch.isExecutable) {
    const args = argsOf([{ name: "words", variadic: true, raw: true }], new Set(above.keys));
    // It inherits the process's own streams, so it is also one-shot.
    return { summary, description, hidden, args, external: true, oneShot: true, run: above.run } as GroupSpec;
  }
  const spellings = new Set(above.spellings);
  const options = optionsOf(sketch.options ?? [], spellings);
  const keys = new Set([...above.keys, ...Object.keys(options)]);
  const args = argsOf(sketch.args ?? [], new Set([...keys, ...optionKeysBelow(sketch)]));
  for (const key of Object.keys(args)) keys.add(key);
  const scope: Scope = { ...above, spellings, keys };

  const commands = childrenOf(sketch, scope);
  const spec = { summary, description, hidden, args, options, commands, default: sketch.default };
  if (!runs) return { ...spec, catchAll: extra && restOf(scope, extra) };
  if (!extra || spec.default !== undefined) return { ...spec, run: above.run };
  return { ...spec, run: above.run, commands: { ...commands, "": restOf(scope, extra) }, default: "" };
}

function childrenOf(sketch: Sketch, scope: Scope): Record<string, Child> {
  const names = new Set(sketch.commands?.keys());
  const build = (child: Sketch): Child => {
    const aliases = child.aliases?.filter((alias) => !names.has(alias) && names.add(alias));
    return (child.commands?.size ? group : command)({ ...specOf(child, scope), aliases });
  };
  return Object.fromEntries(
    [...(sketch.commands ?? [])].map(([name, child]) => [
      name,
      typeof child === "function" ? lazy({ load: async () => build(await child()) }) : build(child),
    ]),
  );
}

function optionKeysBelow({ commands }: Sketch): string[] {
  return [...(commands?.values() ?? [])].flatMap((child) =>
    typeof child === "function"
      ? []
      : [...Object.keys(optionsOf(child.options ?? [], new Set())), ...optionKeysBelow(child)],
  );
}

/** A hidden command that takes whatever its parent does not know. */
function restOf({ keys, spellings, run, base }: Scope, extra: NonNullable<Sketch["extra"]>): Child {
  const args = { [freeKey("words", new Set(keys))]: t.string({ multiple: true, optional: true, hidden: true }) };
  const node = command({ hidden: true, args, run });
  if (extra === "words") return node;
  const [stray] = (command({ options: { stray: t.flag() } }) as unknown as Node).options;
  const isKnown = (spelling: string): boolean => spellings.has(spelling) || base().names.has(spelling);
  return Object.assign(node, { names: new UnknownNames(stray as Parameter, isKnown) });
}

/** Answers for every option that nothing else knows, as a flag that has no value in the result. */
class UnknownNames extends Map<string, Parameter> {
  constructor(
    private readonly stray: Parameter,
    private readonly isKnown: (spelling: string) => boolean,
  ) {
    super();
  }

  override get(word: string): Parameter | undefined {
    if (word[0] !== "-") return undefined;
    return this.isKnown(word[1] === "-" ? (word.split("=")[0] as string) : word.slice(0, 2)) ? undefined : this.stray;
  }
}
