import type { Base } from "../base/types.js";
import { baseGenerators } from "./plugin.js";

export type { App } from "./types.js";

/** Returns the plugin, for `Base.use` or `app.use`. */
function generators(): (app: Base) => void {
  return baseGenerators;
}

export { generators as default };
