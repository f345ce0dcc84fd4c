import { lazy } from "../../core/tree/lazy.js";
import type { Plugin, RouteHandler } from "../../core/tree/plugin.js";
import type { McpOptions } from "./options.js";

/** Serves the commands that have an `mcp` setting as tools: on stdio with the command `mcp`, and at `/mcp` on the web. */
export function mcp(options: McpOptions = {}): Plugin {
  const load = async () => (await import("./command.js")).mcpCommand(options);
  return {
    name: "mcp",
    commands: { mcp: lazy({ summary: "Serve commands as MCP tools", oneShot: true, load }) },
    serve(server) {
      let route: RouteHandler | undefined;
      server.route("mcp", async (request, response, visit) => {
        const { mcpRoute } = await import("./http.js");
        route ??= mcpRoute(server, options);
        return route(request, response, visit);
      });
    },
  };
}
