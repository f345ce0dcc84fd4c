/** What an adapter says of one command, so that the native tree can explain and complete it. */
export interface Sketch {
  readonly summary?: string | undefined;
  readonly description?: string | undefined;
  readonly aliases?: readonly string[];
  readonly hidden?: boolean | undefined;
  /** A git-style subcommand. Every word after its name is its own, even `--help`. */
  readonly isExecutable?: boolean;
  readonly args?: readonly ArgSketch[];
  readonly options?: readonly OptionSketch[];
  /** A function stands for a command that is loaded when it is reached. */
  readonly commands?: ReadonlyMap<string, Sketch | (() => Promise<Sketch>)>;
  /** Whether it does something when no command below it is named. */
  readonly runs?: boolean;
  readonly default?: string | undefined;
  /** What it takes beyond its parameters: further words, or unknown options too. */
  readonly extra?: "words" | "anything" | undefined;
  /** On the root: how the program spells its option that prints the version. */
  readonly versionOption?: OptionSketch | undefined;
  /** On the root: whether a run must wait until the one before it has ended. */
  readonly takesTurns?: boolean;
}

interface ParameterSketch {
  readonly help?: string | undefined;
  readonly required?: boolean;
  readonly choices?: readonly unknown[] | undefined;
  /** Only shown. The adapted program applies it. */
  readonly default?: unknown;
  readonly variadic?: boolean;
}

export interface ArgSketch extends ParameterSketch {
  readonly name: string;
  /** On a variadic one: no word is an option once the args before it are full. */
  readonly raw?: boolean;
}

export interface OptionSketch extends ParameterSketch {
  /** With their dashes, the main one first. */
  readonly spellings: readonly string[];
  /** Undefined for a flag. */
  readonly value?: "required" | "optional" | undefined;
  readonly placeholder?: string | undefined;
  readonly isPath?: boolean;
  readonly hidden?: boolean;
}

/** A sketch that grows, for the routers that name a command by all of its words. */
export interface Draft extends Sketch {
  readonly commands: Map<string, Draft>;
}

/** The draft at a path, made along with those on the way if need be. */
export function draftAt(root: Draft, path: readonly string[]): Draft {
  return path.reduce((parent, name) => {
    const child = parent.commands.get(name) ?? { commands: new Map(), extra: root.extra };
    parent.commands.set(name, child);
    return child;
  }, root);
}

/** An option's name with its dashes. */
export function dashed(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name}`;
}
