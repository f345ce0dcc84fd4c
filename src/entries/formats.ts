export { type FormatsOptions, formats } from "../plugins/formats/plugin.js";
export type { Format, Records } from "../support/records/records.js";
