import type { Bag } from "../../project/tasks/dot-path.js";
import { packageFor, shortName } from "../../project/tasks/engine.js";
import { blend, joinKey } from "../base/values.js";
import { createEnv, isApp } from "./env.js";
import { locate, locateAnywhere } from "./locate.js";
import { addGenerator, invoke, open } from "./registration.js";
import type { App, Lookup, Rename } from "./types.js";

/** The methods that register and find generators. */
export const generatorMethods: ThisType<App> & Partial<App> = {
  createEnv(name, ...rest) {
    return createEnv(this, name, rest);
  },
  register(...args) {
    return this.setGenerator(...args);
  },
  setGenerator(name, ...rest) {
    return addGenerator(this, name, rest);
  },
  generator(name, ...rest) {
    if (rest.length || (!this.findGenerator(name) && /^[./]/.test(name))) this.setGenerator(name, ...rest);
    const found = name === "this" ? this : this.findGenerator(name);
    return found && open(found);
  },
  getGenerator(name, options) {
    if (name === "this") return this;
    const found = this.findGenerator(name, options);
    // In the original, following a dotted name invokes each generator on the way, and then getting it the last again.
    const isBelow = typeof name === "string" && name.includes(".") && !found?.env?.isMatch(name);
    return found && (isBelow ? invoke : open)(found, options);
  },
  findGenerator(given, options) {
    if (isApp(given)) return given;
    if (typeof given !== "string" && !Array.isArray(given)) throw new TypeError("expected name to be a string");
    return find(this, joinKey([given]), options);
  },
  getSubGenerator(name, options) {
    const [first = "", ...rest] = name.split(".");
    let found = first ? this.getGenerator(first, options) : undefined;
    for (const key of rest) found = found?.matchGenerator(key) && found.getGenerator(key, options);
    return found;
  },
  matchGenerator(name) {
    if (Object.hasOwn(this.generators, name)) return this.generators[name];
    const all = Object.values(this.generators);
    return (
      all.find(({ env }) => env && shortName(env.name) === name) ??
      all.find((one) => (one.isMatch as (name: string) => boolean)(name))
    );
  },
  hasGenerator(name) {
    return [this, this.base].some((app) => Object.hasOwn(app.generators, name));
  },
  lookupGenerator(name, options, lookup = options as Lookup) {
    if (typeof lookup !== "function") throw new TypeError("expected `fn` to be a lookup function");
    for (const candidate of lookup(name)) {
      const found = this.findGenerator(candidate, { ...options, lookup: undefined });
      if (found) return found;
    }
    return undefined;
  },
  extendWith(source, options = {}) {
    for (const one of [source].flat()) {
      const before = new Set(Object.values(this.tasks));
      if (typeof one === "function") this.use(one, options);
      else extend(this, one as App | string, options);
      for (const task of Object.values(this.tasks)) if (!before.has(task)) task.options.overwrite ??= false;
    }
    return this;
  },
  toAlias(name, options) {
    const rename =
      typeof options === "function" ? options : (options?.toAlias ?? (this.options.toAlias as Rename | undefined));
    return rename ? rename(name) : name;
  },
};

function find(app: App, name: string, given: Bag | undefined): App | undefined {
  const { base } = app;
  const holder = [app, base].find((one) => Object.hasOwn(one.generators, name));
  if (holder) return holder.generators[name];
  const options = { ...app.options, ...given };
  const { lookup, toAlias } = options as { lookup?: Lookup; toAlias?: Rename };
  const found = name.includes(".")
    ? app.getSubGenerator(name, given)
    : ((lookup && app.lookupGenerator(name, options, lookup)) ??
      app.matchGenerator(name) ??
      base.matchGenerator(name) ??
      (toAlias && app.matchGenerator(toAlias(name))) ??
      (shortName(name) === name ? undefined : app.matchGenerator(shortName(name))));
  if (found) return found;

  const search: { name: string; options: Bag; app?: App } = { name, options };
  base.emit("unresolved", search, app);
  const packageName = packageFor(name);
  const file = !search.app && packageName && locate(app, packageName);
  return file ? base.register(packageName, file) : search.app;
}

function extend(app: App, source: App | string, options: Bag): void {
  const generator = isApp(source)
    ? source
    : (app.findGenerator(source, options) ?? (locateAnywhere(app, source) && app.register(source)));
  if (!generator) throw new Error(`cannot find generator: "${source}"`);
  generator.run?.(app);
  const instance = generator.env?.invoke(app, options) ?? generator;
  if (instance === app) return;
  for (const { name, options: settings, fn } of Object.values(instance.tasks ?? {})) app.task(name, settings, fn);
  app.generators = { ...instance.generators, ...app.generators };
  blend(app.options, instance.options);
  app.data.merge(instance.cache.data ?? {});
}
