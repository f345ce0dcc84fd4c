export type { HandlerOptions, WorkersOptions } from "../plugins/workers/options.js";
export { handler, workers } from "../plugins/workers/plugin.js";
