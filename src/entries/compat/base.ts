export * from "../../compat/base/index.js";
export { default, default as "module.exports" } from "../../compat/base/index.js";
