export type { LiveSettings, SettingsOptions } from "../plugins/settings/options.js";
export { settings } from "../plugins/settings/plugin.js";
export { type Entries, entries, type Schema, type SettingsOf } from "../plugins/settings/schema/schema.js";
