import { lazy } from "../../core/tree/lazy.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { McpOptions } from "./options.js";

/** Adds `mcp`, which serves the commands that have an `mcp` setting as tools, over stdio. */
export function mcp(options: McpOptions = {}): Plugin {
  const load = async () => (await import("./command.js")).mcpCommand(options);
  return { name: "mcp", commands: { mcp: lazy({ summary: "Serve commands as MCP tools", oneShot: true, load }) } };
}
