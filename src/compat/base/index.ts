import { createBase } from "./create.js";
import type * as Api from "./types.js";

const Base: Api.BaseConstructor = createBase();
type Base = Api.Base;

export const namespace: Api.BaseConstructor["namespace"] = Base.namespace;
export type { Base as Instance } from "./types.js";
export { Base as default };
