import { command } from "../../core/run/define.js";
import type { View } from "../../core/run/view.js";
import type { Params, Values } from "../../core/tree/param.js";
import type { Filter } from "../../core/tree/plugin.js";
import type { Awaitable, Output } from "../../support/data/io.js";
import type { Session } from "./session.js";

type None = Record<never, never>;

/** The argument of `filter()`. A filter declares its args and options as a command does. */
export interface FilterSpec<A, O> {
  readonly summary?: string;
  readonly args?: A;
  readonly options?: O;
  /** Turns a command's lines into others. Returning early stops the command. */
  readonly run: (lines: AsyncIterable<string>, values: NoInfer<Values<A, O>>) => Awaitable<AsyncIterable<string>>;
}

/** Defines a filter. Its args and options are typed, completed and explained as a command's are. */
export function filter<A extends Params = None, O extends Params = None>({ run, ...spec }: FilterSpec<A, O>): Filter {
  return Object.assign(command(spec), { transform: run as Filter["transform"] });
}

/** @internal */
export interface RecordFilter {
  readonly view: (values: never) => Awaitable<View>;
}

/** @internal Defines a filter of a command's result. One with `run` as well can filter lines instead. */
export function recordFilter<A extends Params = None, O extends Params = None>({
  view,
  run,
  ...spec
}: Partial<FilterSpec<A, O>> & { readonly view: (values: NoInfer<Values<A, O>>) => Awaitable<View> }): Filter {
  return Object.assign(command(spec), { view, transform: run as Filter["transform"] });
}

/** @internal A filter that takes a command's bytes as they are, in place of the screen. It stands last. */
export interface Redirection {
  readonly redirect: (values: never, session: Session, controller: AbortController) => Destination;
}

/** @internal */
export interface Destination {
  readonly stream: Output;
  /** Called when the command has ended. Resolves to a line for the operator, or to nothing. */
  end(hasSucceeded: boolean): Promise<string | undefined>;
}
