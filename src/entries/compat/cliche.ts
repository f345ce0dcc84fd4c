export * from "../../compat/cliche/index.js";
export { default, default as "module.exports" } from "../../compat/cliche/index.js";
