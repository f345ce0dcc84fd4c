import { dirname, resolve } from "node:path";
import { defaultOf, requireFrom } from "../../project/launch/engine.js";
import type { Bag } from "../../project/tasks/dot-path.js";
import { currentScope, withScope } from "../../project/tasks/engine.js";
import { isRecord } from "../../support/data/record.js";
import { blend, hide } from "../base/values.js";
import type { App, Env, GeneratorFunction, GeneratorSource } from "./types.js";

/** What each generator was registered with. A path is replaced by its module's export when that is first needed. */
const sources = new WeakMap<App, GeneratorSource>();

/** Registers a generator on `parent`, without invoking it. The source and the options may come in either order. */
export function addGenerator(parent: App, name: string, args: readonly unknown[]): App {
  if (typeof name !== "string" || name === "__proto__") throw new TypeError("expected name to be a string");
  if (Object.hasOwn(parent.generators, name)) return parent.generators[name] as App;
  const source = (args.find((one) => one !== undefined && !isRecord(one)) ?? name) as GeneratorSource;
  if (typeof source !== "function" && typeof source !== "string" && !isApp(source)) {
    throw new TypeError(`expected generator "${name}" to be a function, an instance or a path`);
  }
  const path = typeof source === "string" ? locate(parent, source) : undefined;
  if (typeof source === "string" && !path) throw new Error(`cannot resolve: '${source}'`);

  const options = args.find(isRecord);
  const generator = isApp(source) ? source : new (parent.constructor as new () => App)();
  const alias = parent.toAlias(name, options);
  const type = path ? "path" : isApp(source) ? "app" : "function";
  const env: Env = {
    key: name,
    name,
    alias,
    type,
    path,
    dirname: path ? dirname(path) : parent.env?.dirname,
    isDefault: name === "default",
  };
  sources.set(generator, path ?? source);
  blend(blend(generator.options, parent.options), options);

  let invoked: App | undefined;
  const invoke = (given: Bag = {}): App => {
    if (invoked) return invoked;
    // Set first, for a generator that looks itself up.
    invoked = generator;
    try {
      const outer = currentScope();
      const apply = (): App | undefined => applyGenerator(generator, generator, { ...options, ...given });
      invoked = (outer.policy && !env.isDefault ? withScope({ ...outer, guarded: true }, apply) : apply()) ?? generator;
    } catch (error) {
      invoked = undefined;
      throw error;
    }
    return invoked;
  };
  const isMatch = (other: string): boolean => [name, alias, path].includes(other);
  for (const [key, value] of Object.entries({ parent, env, name, alias, isDefault: env.isDefault, invoke, isMatch }))
    hide(generator, key, value);
  generator.is("generator").on("error", (error: unknown) => parent.emit("error", error));
  generator.isApp = true;
  parent.run(generator);

  parent.generators[name] = generator;
  parent.emit("generator", generator);
  return generator;
}

/** Calls a generator's function on `target`. If what it holds or returns is an instance, returns that. */
export function applyGenerator(generator: App, target: App, options: Bag): App | undefined {
  let source = sources.get(generator) ?? generator;
  if (typeof source === "string") {
    const exported = defaultOf(requireFrom(dirname(source))(source));
    if (typeof exported !== "function" && !isApp(exported))
      throw new Error(`expected ${source} to export a function or instance`);
    source = exported as GeneratorFunction | App;
    sources.set(generator, source);
  }
  const result =
    typeof source === "function" ? source.call(target, target, target.base, generator.env as Env, options) : source;
  return isApp(result) ? result : undefined;
}

/** The file that a path or a package's name means, from the generator's own folder or else the working one. */
export function locate(app: App, name: string): string | undefined {
  const folders = [app.env?.dirname, process.cwd(), app.cwd].filter((folder) => folder !== undefined);
  for (const folder of folders) {
    for (const request of [resolve(folder, name), name]) {
      try {
        return requireFrom(folder).resolve(request);
      } catch {
        // It may be in the next place.
      }
    }
  }
  return undefined;
}

export function isApp(value: unknown): value is App {
  return typeof value === "object" && (value as App | null)?.isBase === true;
}
