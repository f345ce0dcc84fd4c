export * from "../../compat/subcommand/index.js";
export { default, default as "module.exports" } from "../../compat/subcommand/index.js";
