// Other folders import the launcher through this module. It is built as one file, so a direct import of a module that
// it holds makes a second copy. That is harmless only for a module that has no state.

export { merge } from "../../support/data/merge.js";
export { isRecord } from "../../support/data/record.js";
export { isLaunchError } from "./error.js";
export { type Layer, loadConfig, loadLayers } from "./extends.js";
export { findConfig, warnOfRivals } from "./find.js";
export { registerHook } from "./hooks.js";
export { launch } from "./launch.js";
export { loadFile } from "./load.js";
export { readManifest } from "./local.js";
export {
  absolute,
  existingFolder,
  expandHome,
  isFile,
  isTrusted,
  namesIn,
  realPath,
  requireFrom,
  statOf,
  upward,
} from "./paths.js";
export { findProject } from "./project.js";
export { readText } from "./read.js";
export { respawn } from "./respawn.js";
export { defaultOf, failure, resolveModule } from "./script.js";
export { finderOf } from "./search.js";
