export * from "../../compat/base-generators/index.js";
export { default, default as "module.exports" } from "../../compat/base-generators/index.js";
