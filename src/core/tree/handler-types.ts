import type { Context } from "./context.js";
import type { ArgValue, Mistake, OptionValue, Param, Params } from "./param.js";

// How the compiler works out the two arguments of a handler.

type None = Record<never, never>;

/** The args and options of the groups above a command. */
export interface Inherited {
  readonly args?: Params;
  readonly options?: Params;
}

export type Inheritance = Inherited | readonly Inherited[];

/** What `scope()` returns. Spread it into a group or a program, and name it in the `inherits` of a command below. */
export interface Scope<Args = Params, Options = Params, Rest = None> {
  readonly args: Args;
  readonly options: Options;
  /** Only the compiler sees this: the parameters that the scope inherits, and all the members that it adds to `ctx`. */
  readonly inherits?: Rest;
}

type Own<I, K extends string> = I extends Readonly<Record<K, infer P>> ? P : None;
type OfOne<I, K extends string> = "inherits" extends keyof I
  ? Own<I, K> & Own<NonNullable<I["inherits" & keyof I]>, K>
  : Own<I, K>;
type OfEach<I, K extends string> = (I extends unknown ? (part: OfOne<I, K>) => void : never) extends (
  part: infer All,
) => void
  ? All
  : never;

/** The args, the options or the members of all that `I` stands for. */
export type Part<I, K extends "args" | "options" | "members"> = I extends readonly unknown[]
  ? OfEach<I[number], K>
  : OfOne<I, K>;

/** The context, with what the inherited scopes add. */
export type HandlerContext<I> = keyof Part<I, "members"> extends never ? Context : Context & Part<I, "members">;

/** What a scope may add to the context: anything that it does not have. */
export type NewMembers = object & {
  readonly [K in keyof Context]?: Mistake<`ctx already has ${K & string}. Choose another name`>;
};

/** A command's own values, and those it says that it inherits. */
export type AllValues<A, O, I> = keyof I extends never
  ? CommandValues<Note, A, O>
  : CommandValues<Note, A & Part<I, "args">, O & Part<I, "options">>;

type Note = "A value from a scope or a group above needs inherits";

/** `Values`, under a name that the compiler shows when a handler reads one that is not there. */
type CommandValues<_Note, A, O> = {
  -readonly [K in keyof A | keyof O]: K extends keyof A ? ArgValue<A[K]> : OptionValue<O[K & keyof O]>;
};

/** What a handler receives. `L` is its list of rules. */
export type HandlerValues<A, O, I, L> = L extends readonly [unknown, ...unknown[]]
  ? AllValues<A, O, I> & (HasStrictNulls extends true ? Outcomes<A & O & Part<I, "options">, L> : unknown)
  : AllValues<A, O, I>;

/** Without `strictNullChecks`, no value can be told by its being undefined. */
type HasStrictNulls = undefined extends string ? false : true;

/** What the rules `L` say of the parameters `P`: one type for each way in which they can be met. */
type Outcomes<P, L> = L extends readonly [infer First, ...infer Rest]
  ? (First extends { readonly exactlyOne: readonly (infer Keys extends keyof P)[] }
      ? OneOf<P, Keys, Keys>
      : First extends { readonly allOrNone: readonly (infer Keys extends keyof P)[] }
        ? Case<P, Keys, Keys> | Case<P, never, Keys>
        : unknown) &
      Outcomes<P, Rest>
  : unknown;

type OneOf<P, Each, All extends keyof P> = Each extends unknown ? Case<P, Each, All> : never;

/** The values of `All` when just those that are `Given` are. */
type Case<P, Given, All extends keyof P> = {
  -readonly [K in All]-?: K extends Given ? WhenGiven<P[K]> : WhenAbsent<P[K]>;
};

type PlainFlag = Param<boolean, { readonly isFlag: true }>;
type WhenGiven<P> = P extends PlainFlag ? true : NonNullable<unknown> | null;

/** A default stands in for a value that is not given, and a flag's may be true. */
type WhenAbsent<P> = P extends PlainFlag
  ? P["settings"] extends { readonly default: true }
    ? boolean
    : false
  : undefined extends OptionValue<P>
    ? undefined
    : unknown;
