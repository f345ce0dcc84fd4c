import { daemon } from "../../daemon/index.js";
import { startDetached } from "../../daemon/lifecycle/background.js";
import { DETACHED } from "../../daemon/lifecycle/foreground.js";
import { homeOf } from "../../daemon/lifecycle/home.js";
import { readUsers } from "../../daemon/lifecycle/users-file.js";
import type { DaemonOptions } from "../../daemon/options.js";
import { program } from "../../run/define.js";
import { processArguments } from "../../run/process.js";
import type { Context } from "../../tree/context.js";
import { UsageError } from "../../tree/errors.js";
import type { Plugin } from "../../tree/plugin.js";
import type { Program } from "../../tree/spec.js";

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
