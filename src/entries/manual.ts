export { type ManualFormat, type ManualOptions, manual, manualFiles } from "../plugins/manual/plugin.js";
