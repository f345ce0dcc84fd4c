export * from "../../compat/minimist/index.js";
export { default, default as "module.exports" } from "../../compat/minimist/index.js";
