// Other folders import the launcher through this file. The bundler then keeps it in one piece, where an import of a
// single module would cut it into more files, at a millisecond each on every launch.
export { LaunchError } from "./error.js";
export { type Layer, loadConfig, loadLayers } from "./extends.js";
export { filesNamed, findConfig } from "./find.js";
export { registerHook } from "./hooks.js";
export { launch } from "./launch.js";
export { loadFile } from "./load.js";
export { readManifest } from "./local.js";
export { isRecord, merge } from "./merge.js";
export {
  absolute,
  existingFolder,
  expandHome,
  isFile,
  isTrusted,
  namesIn,
  requireFrom,
  statOf,
  upward,
} from "./paths.js";
export { findProject } from "./project.js";
export { readText } from "./read.js";
export { respawn } from "./respawn.js";
export { defaultOf, failure, resolveModule } from "./script.js";
