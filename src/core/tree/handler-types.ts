import type { Context } from "./context.js";
import type { Mistake, Param, Params, Values } from "./param.js";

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
  readonly [K in keyof Context]?: Mistake<`ctx already has "${K & string}". Choose another name`>;
};

/** A command's own values, and those it says that it inherits. */
export type AllValues<A, O, I> = Values<A & Part<I, "args">, O & Part<I, "options">>;

/** What a handler receives. `L` is its list of rules. */
export type HandlerValues<A, O, I, L> = ThisCommandsValues<
  L extends readonly [] ? AllValues<A, O, I> : Narrowed<AllValues<A, O, I>, A & O & Part<I, "options">, L>,
  "A value from a group above needs `inherits`"
>;

/** The same values, under a name that the compiler shows when a handler reads one that is not there. */
type ThisCommandsValues<V, _Note> = { [K in keyof V]: V[K] };

/** The values `V` of the parameters `P`, as one type for each way in which the rules `L` can be met. */
type Narrowed<V, P, L> = L extends readonly [infer First, ...infer Rest]
  ? Narrowed<
      First extends { readonly exactlyOne: readonly (infer Keys)[] }
        ? OneOf<V, P, Keys, Keys>
        : First extends { readonly allOrNone: readonly (infer Keys)[] }
          ? Given<V, P, Keys, never> | Given<V, P, never, Keys>
          : V,
      P,
      Rest
    >
  : V;

type OneOf<V, P, Each, All> = Each extends unknown ? Given<V, P, Each, Exclude<All, Each>> : never;

/** The values when the keys `Yes` are given and the keys `No` are not. */
type Given<V, P, Yes, No> = {
  [K in keyof V]: K extends Yes
    ? IsPlainFlag<P, K> extends true
      ? V[K] & true
      : Exclude<V[K], undefined>
    : K extends No
      ? IsPlainFlag<P, K> extends true
        ? V[K] & false
        : undefined extends V[K]
          ? undefined
          : V[K]
      : V[K];
};

/** A flag whose default is true is true even when it is not given. */
type IsPlainFlag<P, K> =
  P[K & keyof P] extends Param<boolean, infer S>
    ? S extends { readonly isFlag: true }
      ? S extends { readonly default: true }
        ? false
        : true
      : false
    : false;
