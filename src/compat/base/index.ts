import { createBase } from "./create.js";
import type * as Api from "./types.js";

/** The drop-in for the package `base`. Call it with `new`, or extend it. */
const Base: Api.BaseConstructor = createBase();
type Base = Api.Base;

/** Makes a Base constructor whose instances keep their values under this property. */
export const namespace: Api.BaseConstructor["namespace"] = Base.namespace;
export type { Base as Instance } from "./types.js";
export { Base as default };
