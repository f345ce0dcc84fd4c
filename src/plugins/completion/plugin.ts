import { lazy } from "../../core/tree/lazy.js";
import type { Plugin } from "../../core/tree/plugin.js";

/** Adds `completion bash|zsh|fish|powershell`, which prints the script that gives that shell TAB completion. */
export function completion(): Plugin {
  const command = lazy({
    summary: "Print a shell completion script",
    oneShot: true,
    load: () => import("./command.js"),
  });
  return {
    name: "completion",
    commands: { completion: command },
    start(start) {
      if (start.path[0] !== "completion" || start.action !== "run") return undefined;
      return import("./command.js").then(({ runIfOurs }) => runIfOurs(start));
    },
  };
}
