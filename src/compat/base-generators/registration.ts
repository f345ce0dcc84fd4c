import { isDeepStrictEqual } from "node:util";
import type { Bag } from "../../project/tasks/dot-path.js";
import { currentScope, withScope } from "../../project/tasks/engine.js";
import { isRecord } from "../../support/data/record.js";
import { blend, hide } from "../base/values.js";
import { createEnv, isApp, sourceIn } from "./env.js";
import type { App, Env } from "./types.js";

/** What each generator was registered with, and what its last invocation was given and gave. */
interface State {
  readonly options: Bag | undefined;
  last?: { readonly given: Bag; readonly instance: App } | undefined;
  isBusy?: boolean;
}

const states = new WeakMap<App, State>();

/** Registers a generator on `parent`, without invoking it. */
export function addGenerator(parent: App, name: string, args: readonly unknown[]): App {
  const known = Object.hasOwn(parent.generators, name) ? parent.generators[name] : undefined;
  // An alias gives way to a generator of that very name.
  if (known && (known.env?.alias !== name || known.env.key === name)) return known;

  const env = createEnv(parent, name, args);
  const { alias, isDefault, isMatch } = env;
  const source = sourceIn(args);
  const options = args.find(isRecord);
  const generator = isApp(source) ? source : new (parent.constructor as new () => App)();
  states.set(generator, { options });
  blend(blend(generator.options, parent.options), options);
  const invoke = (given?: Bag): App => open(generator, given);
  for (const [key, value] of Object.entries({ parent, env, name, alias, isDefault, invoke, isMatch }))
    hide(generator, key, value);
  generator.is("generator").on("error", (error: unknown) => parent.emit("error", error));
  generator.isApp = true;
  parent.run(generator);

  parent.generators[name] = generator;
  if (!(alias in parent.generators)) parent.generators[alias] = generator;
  parent.emit("generator", generator);
  return generator;
}

/** The instance that holds a generator's tasks. It is invoked once, and again for other options if it takes them. */
export function open(generator: App, given?: Bag): App {
  const last = states.get(generator)?.last;
  if (!last) return invoke(generator, given);
  const fn = generator.env?.fn;
  // A fourth parameter that has a default is not counted.
  const takesOptions = typeof fn === "function" && fn.length >= 3;
  return given && takesOptions && !isDeepStrictEqual(given, last.given) ? invoke(generator, given) : last.instance;
}

export function isOpen(generator: App): boolean {
  return states.get(generator)?.last !== undefined;
}

/** Calls a generator's function on its own instance. */
export function invoke(generator: App, given: Bag = {}): App {
  const state = states.get(generator);
  // Another copy of this plugin may have registered it.
  if (!state) return typeof generator.invoke === "function" ? generator.invoke(given) : generator;
  // A generator may look itself up.
  if (state.isBusy) return generator;
  const env = generator.env as Env;
  const outer = currentScope();
  const apply = (): App => env.invoke(generator, { ...state.options, ...given });
  try {
    state.isBusy = true;
    const instance = outer.policy && !env.isDefault ? withScope({ ...outer, guarded: true }, apply) : apply();
    state.last = { given: { ...given }, instance };
    return instance;
  } finally {
    state.isBusy = false;
  }
}
