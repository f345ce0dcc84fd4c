export * from "../../compat/snapdragon-node.js";
export { default, default as "module.exports" } from "../../compat/snapdragon-node.js";
