export { type McpOptions, type McpTool, mcp } from "../plugins/mcp/plugin.js";
