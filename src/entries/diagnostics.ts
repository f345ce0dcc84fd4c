export type { DiagnosticsOptions } from "../plugins/diagnostics/options.js";
export { diagnostics } from "../plugins/diagnostics/plugin.js";
