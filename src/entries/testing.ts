export { type Invocation, type InvokeOptions, invoke } from "../core/testing/invoke.js";
