// Other folders, and the parts of this one that load late, import the runner through this file. The bundler then keeps
// it in one piece, where each further file would add a millisecond to every start.
export { chain } from "./chain.js";
export { cycleError, messageOf, TaskError } from "./errors.js";
export { dest, src, symlink, write } from "./files.js";
export { runFlow } from "./flow.js";
export { open } from "./generators.js";
export { tasks } from "./instance.js";
export { perform } from "./perform.js";
export { createPolicy, currentScope, type Scope, withScope } from "./scope.js";
export { type Space, spaceOf } from "./space.js";
export { packageFor, shortName, splitTarget } from "./targets.js";
