// Other folders import the runner through this module. It is built as one file, so a direct import of a module that it
// holds would make a second copy, with a second state.

// The parts that load late import these two directly, and scripts/build.js points them at this file.
export * from "./chain.js";
export * from "./errors.js";

export { copy, dest, src, symlink, write } from "./files.js";
export { parallel, runFlow, series } from "./flow.js";
export { open } from "./generators.js";
export { tasks } from "./instance.js";
export { type Listable, listTree } from "./list.js";
export { perform } from "./perform.js";
export { type Registry, registryOf } from "./registry.js";
export { createPolicy, currentScope, keepScopesOn, type Scope, withScope } from "./scope.js";
export { packageFor, shortName, splitTarget } from "./targets.js";
