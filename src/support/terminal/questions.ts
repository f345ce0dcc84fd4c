import type { Awaitable } from "../data/io.js";

export interface AskOptions<T> {
  /** The key of the option or the arg that gives the same answer, which is named when there is no terminal to ask on. */
  readonly option?: string;
  readonly default?: T;
  /** Returns what is wrong with an answer, or false, to have the question asked again. Anything else accepts it. */
  validate?(answer: T): Awaitable<string | boolean | undefined | void>;
}

export type Choice<T extends string> = T | { readonly value: T; readonly label: string };

/** Questions for the operator. Ctrl-C at one cancels the command. */
export interface Ask {
  text(message: string, options?: AskOptions<string>): Promise<string>;
  password(message: string, options?: Omit<AskOptions<string>, "default">): Promise<string>;
  confirm(message: string, options?: AskOptions<boolean>): Promise<boolean>;
  select<const T extends string>(
    message: string,
    choices: readonly Choice<T>[],
    options?: AskOptions<NoInfer<T>>,
  ): Promise<T>;
  multiSelect<const T extends string>(
    message: string,
    choices: readonly Choice<T>[],
    options?: AskOptions<readonly NoInfer<T>[]>,
  ): Promise<T[]>;
}

/** A call of `ctx.ask` as plain data, so that it can travel to wherever the operator is. */
export interface Question extends AskOptions<unknown> {
  readonly kind: keyof Ask;
  readonly message: string;
  readonly choices?: readonly Choice<string>[];
}

const KINDS = ["text", "password", "confirm", "select", "multiSelect"] as const;

/** An `Ask` whose every method hands its question to `put`. */
export function askThrough(put: (question: Question) => Promise<unknown>): Ask {
  const method = (kind: Question["kind"]) => (message: string, first?: object, second?: object) =>
    put(Array.isArray(first) ? { ...second, kind, message, choices: first } : { ...first, kind, message });
  return Object.fromEntries(KINDS.map((kind) => [kind, method(kind)])) as unknown as Ask;
}
