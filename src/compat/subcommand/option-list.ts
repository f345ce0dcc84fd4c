/** One entry of a command's `options`, or of `defaults`. */
export interface OptionSpec {
  name: string;
  /** One letter. */
  abbr?: string;
  alias?: string | readonly string[];
  boolean?: boolean;
  default?: unknown;
  /** An option without it is left out of the usage. */
  help?: string;
}

/** A command's options, with the methods of the cliclopts object that the original passes to handlers. */
export class OptionList {
  indent = 4;
  width = 22;

  constructor(readonly opts: readonly OptionSpec[]) {}

  usage(): string {
    const margin = " ".repeat(this.indent);
    const lines = this.opts
      .filter((option) => option.help)
      .map(({ name, abbr, help, default: preset }) => {
        const label = abbr ? `--${name}, -${abbr}` : `--${name}`;
        const lead =
          label.length <= this.width ? label.padEnd(this.width) : `${label}\n${margin}${" ".repeat(this.width)}`;
        return `${margin}${lead}${help}${preset === undefined ? "" : ` (default: ${JSON.stringify(preset)})`}\n`;
      });
    return lines.join("");
  }

  print(): void {
    process.stdout.write(this.usage());
  }

  boolean(): string[] {
    return this.opts.filter((option) => option.boolean).map((option) => option.name);
  }

  booleans(): string[] {
    return this.boolean();
  }

  alias(): Record<string, string[]> {
    return Object.fromEntries(this.opts.map((option) => [option.name, otherNames(option)]));
  }

  default(): Record<string, unknown> {
    const entries = this.opts
      .filter((option) => option.default !== undefined)
      .flatMap(({ name, abbr, default: preset }) => (abbr ? [name, abbr] : [name]).map((key) => [key, preset]));
    return Object.fromEntries(entries);
  }

  /** The settings for minimist. */
  options(): { alias: Record<string, string[]>; boolean: string[]; default: Record<string, unknown> } {
    return { alias: this.alias(), boolean: this.boolean(), default: this.default() };
  }
}

export function otherNames({ alias, abbr }: OptionSpec): string[] {
  return [alias ?? [], abbr ?? []].flat();
}
