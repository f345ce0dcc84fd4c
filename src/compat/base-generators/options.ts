import type { Bag } from "../../project/tasks/dot-path.js";
import { assign, blend, hide, joinKey, lookUp } from "../base/values.js";
import type { App } from "./types.js";

/** Adds `option` and its kin, over `app.options`. */
export function addOptions(app: App): void {
  const read = (...parts: unknown[]): unknown => lookUp(app.options, joinKey(parts));

  const option = (key: unknown, value?: unknown): unknown => {
    if (typeof key !== "string" && (typeof key !== "object" || !key)) {
      throw new TypeError("expected key to be a string, object or array");
    }
    if (typeof key === "object" && !Array.isArray(key)) return app.visit("option", key);
    if (value === undefined) return read(key);
    assign(app.options, joinKey([key]), value);
    return app.emit("option", key, value);
  };
  const create = (values?: Bag): Bag => {
    const copy = blend(blend({}, app.options), values);
    addAccess(copy, () => copy);
    hide(copy, "merge", (...more: Bag[]) => more.flat().reduce((all, one) => blend(all, one), copy));
    return copy;
  };
  addAccess(option, () => app.options);
  hide(option, "create", create);

  app.define({
    option,
    hasOption: (key: string) => read(key) !== undefined,
    enable: (key: string) => option(key, true),
    disable: (key: string) => option(key, false),
    enabled: (...key: unknown[]) => Boolean(read(key)),
    disabled: (...key: unknown[]) => !read(key),
    isTrue: (...key: unknown[]) => read(key) === true,
    isFalse: (...key: unknown[]) => read(key) === false,
    isBoolean: (...key: unknown[]) => typeof read(key) === "boolean",
  });
}

function addAccess(target: object, values: () => Bag): void {
  hide(target, "get", (key: string) => lookUp(values(), key));
  hide(target, "set", (key: string, value: unknown) => {
    assign(values(), key, value);
    return values();
  });
}
