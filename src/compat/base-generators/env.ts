import { basename, dirname, parse } from "node:path";
import { defaultOf, requireFrom } from "../../project/launch/engine.js";
import type { Bag } from "../../project/tasks/dot-path.js";
import { isRecord } from "../../support/data/record.js";
import { locateAnywhere } from "./locate.js";
import { explainNeeds } from "./needs.js";
import type { App, Env, GeneratorFunction, GeneratorSource } from "./types.js";

/** Describes a generator of `owner`, and loads nothing. The source and the options may come in either order. */
export function createEnv(owner: App, name: string, args: readonly unknown[]): Env {
  if (typeof name !== "string" || name === "__proto__") throw new TypeError("expected name to be a string");
  const source = sourceIn(args) ?? name;
  if (typeof source !== "function" && typeof source !== "string" && !isApp(source)) {
    throw new TypeError(`expected generator "${name}" to be a function, an instance or a path`);
  }
  const path = typeof source === "string" ? locateAnywhere(owner, source) : undefined;
  if (typeof source === "string" && !path) throw new Error(`cannot resolve: '${source}'`);

  const alias = owner.toAlias(name, args.find(isRecord));
  const paths = path ? [source, path, dirname(path), basename(dirname(path)), basename(path), parse(path).name] : [];
  const env: Env = {
    key: name,
    name,
    alias,
    type: path ? "path" : isApp(source) ? "app" : "function",
    path,
    dirname: path ? dirname(path) : owner.env?.dirname,
    isDefault: name === "default",
    get namespace() {
      return `${owner.namespace}.${alias}`;
    },
    get fn() {
      return path ? load(path) : (source as GeneratorFunction | App);
    },
    isMatch: (other) => [name, alias, ...paths].includes(other),
    invoke(...given: unknown[]) {
      const app = given.find(isApp) ?? owner;
      try {
        const { fn } = env;
        const options: Bag = given.find(isRecord) ?? {};
        const result = typeof fn === "function" ? fn.call(app, app, app.base, env, options) : fn;
        return isApp(result) ? result : app;
      } catch (error) {
        throw explainNeeds(error, app);
      }
    },
  };
  // Reading `fn` loads the module, which a copy or a printout of this must not.
  return Object.defineProperty(env, "fn", { enumerable: false });
}

export function sourceIn(args: readonly unknown[]): GeneratorSource | undefined {
  return args.find((one) => one !== undefined && !isRecord(one)) as GeneratorSource | undefined;
}

export function isApp(value: unknown): value is App {
  return typeof value === "object" && (value as App | null)?.isBase === true;
}

function load(path: string): GeneratorFunction | App {
  const exported = defaultOf(requireFrom(dirname(path))(path));
  if (typeof exported === "function" || isApp(exported)) return exported as GeneratorFunction | App;
  throw new Error(`expected ${path} to export a function or instance`);
}
