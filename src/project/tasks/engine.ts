// Other folders, and the parts of this one that load late, import the runner through this module. It is built as one
// file, so a direct import of a module that it holds would make a second copy, with a second state.
export { chain } from "./chain.js";
export { cycleError, TaskError } from "./errors.js";
export { copy, dest, src, symlink, write } from "./files.js";
export { parallel, runFlow, series } from "./flow.js";
export { open } from "./generators.js";
export { tasks } from "./instance.js";
export { perform } from "./perform.js";
export { createPolicy, currentScope, type Scope, withScope } from "./scope.js";
export { type Space, spaceOf } from "./space.js";
export { packageFor, shortName, splitTarget } from "./targets.js";
