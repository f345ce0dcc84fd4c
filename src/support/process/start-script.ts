import type { ChildProcess, SpawnOptions } from "node:child_process";

/** The words of `node <flags> <script> <words>`. */
export interface ScriptLine {
  readonly flags: readonly string[];
  readonly script: string;
  readonly words: readonly string[];
}

/**
 * Starts a script in a new process: this program again, whose script is `process.argv[1]`, or another one. A single
 * executable takes every word for the program's, so it is given no script, and its flags go into the environment.
 */
export function startScript({ flags, script, words }: ScriptLine, options: SpawnOptions): ChildProcess {
  const { spawn } = process.getBuiltinModule("node:child_process");
  if (!isExecutable()) return spawn(process.execPath, [...flags, script, ...words], options);

  // It has the flags that it was built with already.
  const added = flags.filter((flag) => !process.execArgv.includes(flag));
  if (script !== process.argv[1] && script !== process.execPath)
    return spawn("node", [...added, script, ...words], options);
  return spawn(process.execPath, words, { ...options, env: withFlags(options.env ?? process.env, added) });
}

/** Whether the program and its runtime are one file, as Node's single executables and `bun build --compile` make. */
export function isExecutable(): boolean {
  if (process.versions.bun) return /^(\/\$bunfs\/|B:[\\/]~BUN[\\/])/.test(process.argv[1] ?? "");
  return (process.getBuiltinModule("node:sea") as { isSea(): boolean } | undefined)?.isSea() === true;
}

function withFlags(env: NodeJS.ProcessEnv, flags: readonly string[]): NodeJS.ProcessEnv {
  if (!flags.length) return env;
  const refused = flags.find((flag) => process.versions.bun || !process.allowedNodeEnvironmentFlags.has(flag));
  if (refused) throw new TypeError(`a single executable cannot take the flag ${refused}. Run the program with node`);
  const quoted = flags.map((flag) => `"${flag.replace(/["\\]/g, "\\$&")}"`);
  return { ...env, NODE_OPTIONS: [env.NODE_OPTIONS ?? "", ...quoted].join(" ").trim() };
}
