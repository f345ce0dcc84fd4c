import type { ChildProcess } from "node:child_process";
import type { ScriptLine } from "../../support/process/start-script.js";

/**
 * Runs a script in this process's place: on its streams, with its signals. When the child ends,
 * its status becomes this process's exit code.
 */
export async function respawn(
  line: ScriptLine,
  env: NodeJS.ProcessEnv,
  onSpawn: (child: ChildProcess) => void,
): Promise<void> {
  const { relaySignals } = await import("../../support/process/relay.js");
  const { startScript } = await import("../../support/process/start-script.js");
  // The child inherits the flag, and needs the port.
  if (process.execArgv.some((flag) => flag.startsWith("--inspect"))) process.getBuiltinModule("node:inspector").close();
  const child = startScript(line, { stdio: "inherit", env });
  const status = relaySignals(child);
  onSpawn(child);
  process.exitCode = await status;
}
