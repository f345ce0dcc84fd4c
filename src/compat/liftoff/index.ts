import { buildEnvironment } from "./environment.js";
import { execute } from "./execute.js";
import { requireModule } from "./modules.js";
import type { Constructor, Environment, Flags, Instance, Settings, Start } from "./types.js";

export type { Environment, Instance, PrepareOptions, Settings } from "./types.js";

const { EventEmitter } = process.getBuiltinModule("node:events");

// Not a class, which could be neither called without `new` nor extended with `Liftoff.call(this)`.
/** The drop-in for the package `liftoff`, which finds a project and starts a tool in it. */
const Liftoff = function Liftoff(this: unknown, given: Partial<Settings> = {}): Instance {
  const self: Instance = this instanceof Liftoff ? this : Object.create(Liftoff.prototype);
  Reflect.apply(EventEmitter, self, []);
  const { name } = given;
  const names = {
    processTitle: given.processTitle || name,
    configName: given.configName || (name && `${name}file`),
    moduleName: given.moduleName || name,
  };
  for (const [key, value] of Object.entries(names)) if (!value) throw new Error(`You must specify a ${key}.`);
  const defined = Object.entries(given).filter(([key, value]) => value !== undefined && key !== "__proto__");
  const defaults = { extensions: { ".js": null, ".json": null }, searchPaths: [] };
  return Object.assign(self, defaults, Object.fromEntries(defined), names);
} as Constructor;

const methods: Omit<Instance, keyof Settings | keyof NodeJS.EventEmitter> & ThisType<Instance> = {
  prepare(options, callback) {
    needCallback(callback);
    process.title = this.processTitle;
    callback.call(this, this.buildEnvironment(options));
  },

  execute(env: Environment, second: Flags | Start, third?: Start) {
    if (env.completion && this.completions) return this.completions(env.completion);
    const [forced, callback] = typeof second === "function" ? [undefined, second] : [second, third];
    needCallback(callback);
    return this.handleFlags((error, known) => {
      if (error) throw error;
      execute(this, env, known ?? [], forced, callback);
    });
  },

  launch(options, callback) {
    needCallback(callback);
    this.prepare({ require: undefined, ...options }, (env) => {
      const forced = options?.forcedFlags;
      this.execute(env, typeof forced === "function" ? forced.call(this, env) : forced, callback);
    });
  },

  buildEnvironment(options) {
    return buildEnvironment(this, options ?? {});
  },

  requireLocal(name, folder) {
    try {
      for (const event of ["preload:before", "beforeRequire"]) this.emit(event, name);
      const module = requireModule(name, folder);
      for (const event of ["preload:success", "require"]) this.emit(event, name, module);
      return module;
    } catch (error) {
      for (const event of ["preload:failure", "requireFail"]) this.emit(event, name, error);
      return undefined;
    }
  },

  handleFlags(done) {
    if (typeof this.v8flags === "function") this.v8flags(done);
    else process.nextTick(() => done(null, this.v8flags as readonly string[] | undefined));
  },
};

Object.assign(Object.setPrototypeOf(Liftoff.prototype, EventEmitter.prototype), methods);

function needCallback(callback: unknown): asserts callback {
  if (typeof callback !== "function") throw new Error("You must provide a callback function.");
}

export { Liftoff as default };
