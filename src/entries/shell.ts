export { type Filter, type FilterSpec, filter, type ShellOptions, shell } from "../console/shell/plugin.js";
