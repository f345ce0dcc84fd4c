export type { McpOptions, McpTool } from "../plugins/mcp/options.js";
export { mcp } from "../plugins/mcp/plugin.js";
