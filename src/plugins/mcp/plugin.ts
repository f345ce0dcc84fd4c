import { lazy } from "../../core/tree/lazy.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { McpOptions } from "./options.js";

/** Serves the commands that have an `mcp` setting as tools: on stdio with the command `mcp`, and at `/mcp` on the web. */
export function mcp(options: McpOptions = {}): Plugin {
  const load = async () => (await import("./command.js")).mcpCommand(options);
  return {
    name: "mcp",
    commands: { mcp: lazy({ summary: "Serve commands as MCP tools", oneShot: true, load }) },
    async serve(server) {
      if (server.hasWeb) server.route("mcp", await (await import("./http.js")).mcpRoute(server, options));
    },
  };
}
