import type { Bag } from "../../project/tasks/dot-path.js";
import { pluginsIn } from "../base/create.js";
import { hide } from "../base/values.js";
import type { App } from "./types.js";

/** Makes `use` keep the function that a plugin returns, which `run` then applies to other objects. */
export function addPlugins(target: object): void {
  hide(target, "fns", (target as Bag).fns ?? []);
  hide(target, "use", use);
  hide(target, "run", run);
}

function use(this: App, ...args: unknown[]): App {
  const { plugins, rest } = pluginsIn(this, args);
  for (const plugin of plugins) {
    const later: unknown = Reflect.apply(plugin, this, [this, this.base ?? {}, this.env ?? {}, rest[0] ?? {}]);
    if (typeof later === "function") this.fns.push(later);
    this.emit?.("use", later, this);
  }
  return this;
}

function run(this: App, target: Partial<App>): App {
  if (typeof target !== "object" || !target) return this;
  if (!target.use) addPlugins(target);
  for (const plugin of [...this.fns]) target.use?.(plugin as () => void);
  return this;
}
