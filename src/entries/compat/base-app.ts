export * from "../../compat/base-app/index.js";
export { default, default as "module.exports" } from "../../compat/base-app/index.js";
