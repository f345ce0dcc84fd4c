export * from "../../compat/command-router/index.js";
export { default, default as "module.exports" } from "../../compat/command-router/index.js";
