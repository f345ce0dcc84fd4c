export * from "../../compat/from-commander.js";
export { default } from "../../compat/from-commander.js";
