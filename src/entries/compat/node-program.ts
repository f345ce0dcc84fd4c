export * from "../../compat/node-program/index.js";
export { default, default as "module.exports" } from "../../compat/node-program/index.js";
