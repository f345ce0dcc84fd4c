export * from "../../compat/commander/index.js";
export { default, default as "module.exports" } from "../../compat/commander/index.js";
