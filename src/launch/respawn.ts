import { type ChildProcess, spawn } from "node:child_process";
import { relaySignals } from "./relay.js";

/**
 * Runs node again with these words, in this process's place: on its streams, with its signals. When the child ends,
 * its status becomes this process's exit code.
 */
export async function respawn(
  words: readonly string[],
  env: NodeJS.ProcessEnv,
  onSpawn: (child: ChildProcess) => void,
): Promise<void> {
  // The child inherits the flag, and needs the port.
  if (process.execArgv.some((flag) => flag.startsWith("--inspect"))) process.getBuiltinModule("node:inspector").close();
  const child = spawn(process.execPath, words, { stdio: "inherit", env });
  const status = relaySignals(child);
  onSpawn(child);
  process.exitCode = await status;
}
