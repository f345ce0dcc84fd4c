import { command } from "../../core/run/define.js";
import { DEFAULT_ROLES } from "../../core/run/roles.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import type { McpOptions } from "./options.js";

const MAX_OUTPUT = 1024 * 1024;

export function mcpCommand(options: McpOptions): Child {
  const { roles = DEFAULT_ROLES, maxOutput = MAX_OUTPUT, instructions } = options;
  const role = options.role ?? roles[0];
  if (role === undefined || !roles.includes(role)) {
    throw new TypeError(`mcp(): the role "${role ?? ""}" is not among the roles [${roles.join(", ")}]`);
  }
  if (!(maxOutput > 0)) throw new TypeError("mcp(): maxOutput must be a number of bytes above 0");
  const isFixed = options.role !== undefined;
  return command({
    description:
      "An MCP client starts this command and talks to it on stdin and stdout. " +
      "The program's own options that are given here hold for every call.",
    options: isFixed ? {} : { role: t.choice(roles, { help: "The client's role", default: role }) },
    async run(values, ctx) {
      const { serve } = await import("./server.js");
      const chosen = isFixed ? role : (values as { role: string }).role;
      await serve(ctx, { role: chosen, roles, maxOutput, instructions });
    },
  });
}
