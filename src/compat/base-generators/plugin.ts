import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { upward } from "../../project/launch/engine.js";
import type { Base } from "../base/types.js";
import { hide } from "../base/values.js";
import { addData } from "./data.js";
import { generate } from "./generate.js";
import { generatorMethods } from "./generators.js";
import { addOptions } from "./options.js";
import { addPlugins } from "./plugins.js";
import { addTasks } from "./tasks.js";
import type { App } from "./types.js";

/** The plugins that the original brings with it. Listing one of them again changes nothing, as it did there. */
const INCLUDED = ["base-plugins", "base-cwd", "base-option", "base-data:cache.data", "base-task"];

/** Gives a Base instance tasks, generators, options and data. */
export function baseGenerators(base: Base): void {
  if (typeof base?.isRegistered !== "function" || base.isRegistered("base-generators")) return;
  const app = base as App;
  const [hasPlugins, hasCwd, hasOptions, hasData, hasTasks] = INCLUDED.map((name) => app.isRegistered(name));
  if (!hasPlugins) addPlugins(app);
  if (!hasCwd) addCwd(app);
  if (!hasOptions) addOptions(app);
  if (!hasData) addData(app);
  if (!hasTasks) addTasks(app);
  if (!("namespace" in app)) addNamespace(app);
  app.isApp = true;
  app.isGenerator = true;
  app.generators = {};
  app.define({ ...generatorMethods, generate });
  app.fns.push(handDown);
}

/** `run` also reaches instances that are no apps, such as the views of a template engine. They must not become apps. */
function handDown(target: Base): void {
  if (target.isApp) baseGenerators(target);
}

function addCwd(app: App): void {
  let cwd: string | undefined = app.cwd && resolve(app.cwd);
  Object.defineProperty(app, "cwd", {
    configurable: true,
    enumerable: true,
    get: () =>
      cwd ?? (typeof app.options.cwd === "string" ? resolve(app.options.cwd) : (app.parent?.cwd ?? projectFolder())),
    set(path: string) {
      cwd = resolve(path);
      app.emit("cwd", cwd);
    },
  });
}

function addNamespace(app: App): void {
  Object.defineProperty(app, "namespace", {
    configurable: true,
    get: () => [app.parent?.namespace ?? [], app.alias ?? app._name].flat().join("."),
    set: (value: unknown) => hide(app, "namespace", value),
  });
}

function projectFolder(): string {
  return [...upward(process.cwd())].find((folder) => existsSync(join(folder, "package.json"))) ?? process.cwd();
}
