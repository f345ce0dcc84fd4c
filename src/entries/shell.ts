export { type FilterSpec, filter } from "../console/shell/filter.js";
export { type ShellOptions, shell } from "../console/shell/plugin.js";
export type { Filter } from "../core/tree/plugin.js";
