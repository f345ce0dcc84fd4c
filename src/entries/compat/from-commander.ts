export * from "../../compat/from-commander/index.js";
export { default } from "../../compat/from-commander/index.js";
