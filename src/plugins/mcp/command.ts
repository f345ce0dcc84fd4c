import { command } from "../../core/run/define.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import type { McpOptions } from "./options.js";
import { settingsOf } from "./settings.js";

export function mcpCommand(options: McpOptions): Child {
  const settings = settingsOf(options);
  const { role: fixed, roles } = settings;
  return command({
    description:
      "An MCP client starts this command and talks to it on stdin and stdout. " +
      "The program's own options that are given here hold for every call.",
    options: fixed === undefined ? { role: t.choice(roles, { help: "The client's role", default: roles[0] }) } : {},
    async run(values, ctx) {
      const { serve } = await import("./stdio.js");
      await serve(ctx, fixed ?? (values as { role: string }).role, settings);
    },
  });
}
