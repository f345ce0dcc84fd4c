/** An option as its flags describe it: `-c, --cheese [type]`. */
export class Option {
  /** Whether it must have a value. */
  required: boolean;
  /** Whether it may have a value. */
  optional: boolean;
  /** False for a `--no-` option. */
  bool: boolean;
  short?: string;
  /** The short flag stands here when there is no other. */
  long: string;
  description: string;
  defaultValue?: unknown;
  /** @internal What the first mention starts from. A flag has one too, though its property starts unset. */
  _seed?: unknown;

  constructor(
    public flags: string,
    description?: string,
  ) {
    this.required = flags.includes("<");
    this.optional = flags.includes("[");
    this.bool = !flags.includes("-no-");
    const [first = "", second] = flags.split(/[ ,|]+/);
    const hasTwo = second !== undefined && second[0] !== "<" && second[0] !== "[";
    if (hasTwo) this.short = first;
    this.long = hasTwo ? second : first;
    this.description = description || "";
  }

  name(): string {
    return this.long.replace("--", "").replace("no-", "");
  }

  /** The property that holds its value: the name in camel case. */
  attributeName(): string {
    const [first, ...more] = this.name().split("-");
    return first + more.map((part) => part.charAt(0).toUpperCase() + part.slice(1)).join("");
  }

  is(word: string): boolean {
    return word === this.short || word === this.long;
  }
}

export type Coercion = (word: unknown, previous: unknown) => unknown;

/** Takes the part of a word that matches, and keeps the previous value if none does. */
export function matching(pattern: RegExp): Coercion {
  return (word, previous) => pattern.exec(word as string)?.[0] ?? previous;
}

/**
 * An option's value after one more mention. `word` is undefined for a flag, and null for an optional value that was
 * left out.
 */
export function nextValue(option: Option, current: unknown, word: unknown, coerce: Coercion | undefined): unknown {
  const value = coerce && word !== null ? coerce(word, current === undefined ? option._seed : current) : word;
  const isUnset = current === undefined || typeof current === "boolean";
  if (isUnset && (value === undefined || value === null)) return option.bool && (option._seed || true);
  return value === null ? current : value;
}
