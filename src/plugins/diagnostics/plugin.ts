import { lazy } from "../../core/tree/lazy.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { DiagnosticsOptions } from "./options.js";

/** Adds the group `diag`, which looks inside the process that it runs in. */
export function diagnostics(options: DiagnosticsOptions = {}): Plugin {
  const commands = () => import("./commands.js");
  return {
    name: "diagnostics",
    commands: {
      diag: lazy({ summary: "Look inside this process", load: async () => (await commands()).diagGroup(options) }),
    },
    // The commands load now too: by the time they are needed, the process may be in no state to load them.
    serve: async (server) => (await commands()).beginServing(server, options),
  };
}
