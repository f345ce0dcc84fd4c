/** One line of a list in a help page: the command or option on the left, and its description. */
export type Row = readonly [label: string, help: string];

/** What a command's help says, free of any layout. */
export interface Outline {
  readonly usage: readonly string[];
  readonly description: string;
  /** Commands, args, each group of options, and rules. */
  readonly lists: readonly { readonly heading: string; readonly rows: readonly Row[] }[];
  readonly examples: readonly { readonly line: string; readonly help?: string }[];
  readonly sections: Readonly<Record<string, string>>;
}

/** A page of `--help`, as `program({ help })` gets it. */
export interface HelpPage extends Outline {
  /** The names that lead to the command that it is about. */
  readonly path: readonly string[];
}
