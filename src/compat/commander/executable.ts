import type { ChildProcess } from "node:child_process";
import { startScript } from "../../support/process/start-script.js";

const RELAYED = ["SIGUSR1", "SIGUSR2", "SIGTERM", "SIGINT", "SIGHUP"] as const;

/** Starts the git-style subcommand `name` of a script. This process ends when it does, with its status. */
export function startExecutable(script: string, name: string, words: readonly string[]): ChildProcess {
  // Fetched here, since a static import would slow the start of every program.
  const { spawn } = process.getBuiltinModule("node:child_process");
  const { existsSync, realpathSync, statSync } = process.getBuiltinModule("node:fs");
  const { basename, dirname, extname, join } = process.getBuiltinModule("node:path");

  const bare = `${basename(script, extname(script))}-${name}`;
  const local = join(dirname(existsSync(script) ? realpathSync(script) : script), bare);
  const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  const file = [`${local}.js`, `${local}.ts`, local].find(isFile) ?? bare;
  const needsNode = (file !== local && file !== bare) || process.platform === "win32";
  const child = needsNode
    ? startScript({ flags: process.execArgv, script: file, words }, { stdio: "inherit" })
    : spawn(file, words, { stdio: "inherit" });

  // A Windows console signals the child too, and `kill` throws there for most of these.
  for (const signal of RELAYED) process.on(signal, () => process.platform === "win32" || child.kill(signal));
  child.on("close", (code, signal) => {
    process.exit(signal ? 128 + process.getBuiltinModule("node:os").constants.signals[signal] : code);
  });
  child.on("error", ({ code, message }: NodeJS.ErrnoException) => {
    if (code === "ENOENT") console.error("error: %s(1) does not exist, try --help", file);
    else if (code === "EACCES") console.error("error: %s(1) not executable. try chmod or run with root", file);
    else console.error("error: %s", message);
    process.exit(1);
  });
  return child;
}
