import type { ChildProcess } from "node:child_process";

/**
 * Runs node again with these words, in this process's place: on its streams, with its signals. When the child ends,
 * its status becomes this process's exit code.
 */
export async function respawn(
  words: readonly string[],
  env: NodeJS.ProcessEnv,
  onSpawn: (child: ChildProcess) => void,
): Promise<void> {
  const { relaySignals } = await import("../../support/process/relay.js");
  const { spawn } = process.getBuiltinModule("node:child_process");
  // The child inherits the flag, and needs the port.
  if (process.execArgv.some((flag) => flag.startsWith("--inspect"))) process.getBuiltinModule("node:inspector").close();
  const child = spawn(process.execPath, words, { stdio: "inherit", env });
  const status = relaySignals(child);
  onSpawn(child);
  process.exitCode = await status;
}
