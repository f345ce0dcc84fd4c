export * from "../../compat/liftoff/index.js";
export { default, default as "module.exports" } from "../../compat/liftoff/index.js";
