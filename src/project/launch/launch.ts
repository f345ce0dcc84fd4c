import type { LaunchOptions, LocalInstall, Project } from "./options.js";
import { realPath } from "./paths.js";
import { preloadModules } from "./preload.js";
import { findProject } from "./project.js";
import { respawn } from "./respawn.js";

const { sep } = process.getBuiltinModule("node:path");

/** Holds the id of the process that respawned, so that only its own child takes itself to be respawned. */
const RESPAWNED_BY = "BOSUN_RESPAWNED_BY";

export async function launch(
  options: LaunchOptions,
  run: (project: Project, argv: readonly string[]) => unknown,
): Promise<void> {
  const { name, title = name, argv = process.argv.slice(2), onEvent } = options;
  const isRespawned = process.env[RESPAWNED_BY] === String(process.ppid);
  delete process.env[RESPAWNED_BY];
  const project = await findProject(options);
  if (title) process.title = title;

  const script = process.argv[1];
  const bin = options.handOver !== false && script && otherCopy(project.local, realPath(script));
  if (bin) {
    return respawn({ flags: process.execArgv, script: bin, words: argv }, process.env, (child) => {
      onEvent?.({ type: "handover", bin, child });
    });
  }

  const { nodeFlags = [], forcedFlags } = options;
  const { flags, rest } = splitFlags(argv, typeof nodeFlags === "function" ? await nodeFlags() : nodeFlags);
  const forced = [(typeof forcedFlags === "function" ? forcedFlags(project) : forcedFlags) ?? []].flat();
  // Node would take a word without a dash for the script to run.
  const stray = forced.find((flag) => typeof flag !== "string" || !/^--?[^-]/.test(flag));
  if (stray !== undefined) throw new TypeError(`${JSON.stringify(stray)} is not a node flag; write --name=value`);
  const wanted = [...forced, ...flags];
  if (!isRespawned && wanted.some((flag) => !process.execArgv.includes(flag))) {
    if (!script) throw new TypeError("node flags need a script to respawn, and this process has none");
    const env = { ...process.env, [RESPAWNED_BY]: String(process.pid) };
    return respawn({ flags: [...process.execArgv, ...wanted], script, words: rest }, env, (child) => {
      onEvent?.({ type: "respawn", flags: wanted, child });
    });
  }

  if (project.preload.length) await preloadModules(project, options);
  await run(project, rest);
}

/** The local install's command, unless the running script is part of that install. */
function otherCopy(local: LocalInstall | undefined, script: string): string | undefined {
  return local?.bin && realPath(local.bin) !== script && !script.startsWith(local.folder + sep) ? local.bin : undefined;
}

/** Takes node's flags out of the words before `--`. As for V8, `_` and `-` are the same in a name. */
function splitFlags(argv: readonly string[], known: readonly string[]): { flags: string[]; rest: string[] } {
  const nameOf = (word: string): string => (word.split("=", 1)[0] as string).replaceAll("_", "-");
  const names = new Set(known.map(nameOf));
  const end = argv.includes("--") ? argv.indexOf("--") : argv.length;
  const isFlag = (word: string, index: number): boolean => index < end && word[0] === "-" && names.has(nameOf(word));
  return { flags: argv.filter(isFlag), rest: argv.filter((word, index) => !isFlag(word, index)) };
}
