import type { Bag } from "../../project/tasks/dot-path.js";
import { emitter } from "./emitter.js";
import { bubble, inherit, makeExtendable } from "./inheritance.js";
import type * as Api from "./types.js";
import { blend, define, hide, valueMethods } from "./values.js";

/** Makes a Base constructor, with global plugins of its own. It is no class, since heirs call it as a function. */
export function createBase(namespace?: string): Api.BaseConstructor {
  const globalPlugins: Api.Plugin[] = [];

  function Base(this: unknown, config?: object | null, options?: object): Api.Base | undefined {
    if (!(this instanceof Base)) return Reflect.construct(Base, [config, options]);
    const app = this as Api.Base;
    app.is("base").initBase(config, options);
    return undefined;
  }

  function initBase(this: Api.Base, config?: object | null, options?: object): void {
    if (namespace) this[namespace] = {};
    const given = typeof config === "object" && config ? config : undefined;
    this.options = blend(blend({}, this.options), options);
    this.cache ||= {};
    hide(this, "registered", {});
    hide(this, "_callbacks", this._callbacks);
    if (given) this.set(given);
    for (const plugin of [...globalPlugins]) this.use(plugin);
  }

  Object.assign(Base.prototype, emitter, valueMethods(namespace), methods, { initBase });
  Object.defineProperties(Base.prototype, accessors);
  Object.assign(Base, emitter);
  makeExtendable(Base);
  const statics = {
    namespace: createBase,
    bubble,
    use(plugin: Api.Plugin) {
      globalPlugins.push(checkPlugin(plugin));
      return Base;
    },
    run(target: Bag, method: string, values: readonly unknown[]) {
      for (const value of [...values]) Reflect.apply(target[method] as () => unknown, target, [value]);
      return Base;
    },
    inherit(...args: Parameters<typeof inherit>) {
      inherit(...args);
      return Base;
    },
  };
  for (const [key, value] of Object.entries(statics)) hide(Base, key, value);
  return Base as unknown as Api.BaseConstructor;
}

function checkPlugin<T>(plugin: T): T {
  if (typeof plugin !== "function") throw new TypeError("expected plugin to be a function");
  return plugin;
}

/** The plugins that the arguments of `use` name, and what else to pass them. A name that is registered gives none. */
export function pluginsIn(app: Api.Base, args: readonly unknown[]): { plugins: Api.Plugin[]; rest: unknown[] } {
  const name = typeof args[0] === "string" ? args[0] : undefined;
  const [given, ...rest] = args.slice(name === undefined ? 0 : 1);
  const plugins = [given].flat().map(checkPlugin) as Api.Plugin[];
  return { plugins: name && app.isRegistered(name) ? [] : plugins, rest };
}

const methods: ThisType<Api.Base> & Partial<Api.Base> = {
  is(name) {
    if (typeof name !== "string") throw new TypeError("expected name to be a string");
    const words = name.split(/[\W_]+|(?=[A-Z])/).map((word) => word.charAt(0).toUpperCase() + word.slice(1));
    hide(this, `is${words.join("")}`, true);
    hide(this, "_name", name);
    hide(this, "_appname", name);
    return this;
  },
  isRegistered(name, register) {
    if (Object.hasOwn(this.registered, name)) return true;
    if (register !== false) {
      this.registered[name] = true;
      this.emit("plugin", name);
    }
    return false;
  },
  use(...args: unknown[]) {
    const { plugins, rest } = pluginsIn(this, args);
    for (const plugin of plugins) Reflect.apply(plugin, this, [this, ...(rest.length ? rest : [this.base])]);
    return this;
  },
  define(key, value) {
    if (typeof key === "object") return this.visit("define", key);
    define(this, key, value);
    return this;
  },
};

const accessors: PropertyDescriptorMap & ThisType<Api.Base> = {
  base: {
    configurable: true,
    get(this: Api.Base) {
      return this.parent ? this.parent.base : this;
    },
  },
  // Base 3 keeps the last `is` here. To 0.11 it is a free name, so a program's own value takes its place.
  type: {
    configurable: true,
    get(this: Api.Base) {
      return (this._name as string | undefined)?.toLowerCase();
    },
    set(value: unknown) {
      Object.defineProperty(this, "type", { value, configurable: true, enumerable: true, writable: true });
    },
  },
};
