import type { DaemonOptions } from "../../console/daemon/options.js";
import { startDetached } from "../../console/lifecycle/background.js";
import { DETACHED } from "../../console/lifecycle/foreground.js";
import { homeOf } from "../../console/lifecycle/home.js";
import { daemon } from "../../console/lifecycle/plugin.js";
import { readUsers } from "../../console/lifecycle/users-file.js";
import { program } from "../../core/run/define.js";
import { processArguments } from "../../core/run/process.js";
import type { Context } from "../../core/tree/context.js";
import { UsageError } from "../../core/tree/errors.js";
import type { Plugin } from "../../core/tree/plugin.js";
import type { Program } from "../../core/tree/spec.js";

/**
 * Starts the script again in the background with the same words, so that it comes to this call again by whatever way
 * it came now. There the call serves. The words of the daemon plugin's own commands run those instead.
 */
export function daemonize(build: (plugin: Plugin) => Program, options: DaemonOptions): Promise<void> {
  const app = build(daemon(options));
  const words = processArguments();
  if (words[0] === "daemon" || words[0] === "attach") return app.main(words);
  if (process.env[DETACHED] !== undefined) return app.main(["daemon", "run"]);
  return program({ name: app.name, run: (_, ctx) => start(ctx, options, words) }).main([]);
}

async function start(ctx: Context, options: DaemonOptions, words: readonly string[]): Promise<string> {
  const home = homeOf(ctx, options);
  if (!options.auth && !(await readUsers(home.users)).size) {
    const advice = `Pass { auth } to daemonize(), or run: ${ctx.program.name} daemon user add <name>`;
    throw new UsageError(`telnet needs a login. ${advice}`, { code: "no-auth" });
  }
  const { status, started } = await startDetached(ctx, home, words);
  const place = status.telnet ? `, with telnet on ${status.telnet.host} port ${status.telnet.port}` : "";
  return `${started ? "Started" : "Already running"}, as process ${status.pid}${place}`;
}
