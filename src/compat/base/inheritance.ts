import type { Bag } from "../../project/tasks/dot-path.js";
import type { Constructor, Emitter, Key, Mixin } from "./types.js";
import { hide } from "./values.js";

type Mixable = Bag & { mixins: Mixin[] };

/** Gives a constructor its own `extend`, `mixin` and `mixins`, which act on its prototype alone. */
export function makeExtendable(owner: Constructor): void {
  const prototype = owner.prototype as Mixable;
  prototype.mixins ??= [];
  prototype.mixin = function (this: object, key: string, value: unknown): object {
    prototype[key] = value;
    return this;
  };
  hide(owner, "mixin", (mixin: Mixin) => {
    const forChildren = mixin(prototype, owner);
    if (typeof forChildren === "function") prototype.mixins.push(forChildren as Mixin);
    return owner;
  });
  hide(owner, "mixins", (child: { mixin(mixin: Mixin): unknown }) => {
    for (const mixin of [...prototype.mixins]) child.mixin(mixin);
    return owner;
  });
  hide(owner, "extend", (child: Constructor, methods?: Bag) => {
    extend(owner, child, methods);
    return owner;
  });
}

/** Copies the statics of `provider`, and the members of its prototype with their getters and setters. */
export function inherit(receiver: object, provider: object, omit: Key = []): void {
  if (Object(receiver) !== receiver || Object(provider) !== provider) {
    throw new TypeError("expected the receiver and the provider to be objects or functions");
  }
  for (const key in provider) (receiver as Bag)[key] = (provider as Bag)[key];
  const [to, from] = [receiver, provider].map((one) => (one as Constructor).prototype ?? one) as [object, object];
  copyMembers(to, from, [omit].flat());
}

/** Gives `parent` a `bubble(child, events)` that repeats its static events on the child. */
export function bubble(parent: Emitter, events: readonly string[] = []): void {
  const toChild = (child: Emitter, more: readonly string[] = []): void => {
    const all = [...new Set([...events, ...more])];
    for (const event of all) parent.on(event, (...args: unknown[]) => child.emit(event, ...args));
    bubble(child, all);
  };
  Object.assign(parent, { bubble: toChild });
}

function extend(parent: Constructor, child: Constructor, methods: Bag | undefined): void {
  if (typeof child !== "function") throw new TypeError("expected Ctor to be a function.");
  const { prototype } = child as Constructor;
  Object.setPrototypeOf(prototype, parent.prototype);
  hide(child, "super_", parent);
  copyMembers(child, parent, []);
  for (const key in methods) (prototype as Bag)[key] = methods[key];
  Object.defineProperty(prototype, "_parent_", { configurable: true, get: () => parent.prototype, set() {} });
  makeExtendable(child);
}

/** An enumerable member replaces the receiver's. Any other only fills a gap. */
function copyMembers(receiver: object, provider: object, omit: readonly string[]): void {
  for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(provider))) {
    if (omit.includes(key) || (!descriptor.enumerable && key in receiver)) continue;
    Object.defineProperty(receiver, key, { ...descriptor, enumerable: false });
  }
}
