import type { Lazy } from "./node.js";
import type { Child, LazySpec } from "./spec.js";

/** A command or group that is loaded when it is first reached. */
export function lazy(spec: LazySpec): Child {
  const node: Lazy = { kind: "lazy", spec };
  return node;
}
