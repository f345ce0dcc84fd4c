import { respawn } from "../../project/launch/engine.js";
import { registerLoader } from "./modules.js";
import type { Environment, Flags, Instance, Start } from "./types.js";

/** The last word of a respawned process. Programs know it, and users may type it. */
const NO_RESPAWNING = "--no-respawning";

/** Respawns if node needs flags; otherwise preloads, registers the config's loader and starts the program. */
export function execute(
  liftoff: Instance,
  env: Environment,
  known: readonly string[],
  forced: Flags,
  start: Start,
): void {
  const [node = process.execPath, ...all] = process.argv;
  const [script, words] = [all.slice(0, 1), all.slice(1)];
  const isFlag = (word: string): boolean => known.includes(word.split("=")[0] as string);
  const rest = words.filter((word) => !isFlag(word));
  const flags = [
    typeof forced === "string" || Array.isArray(forced) ? forced : [],
    words.filter(isFlag).reverse(),
  ].flat();

  if (rest.includes(NO_RESPAWNING)) rest.splice(rest.indexOf(NO_RESPAWNING), 1);
  else if (flags.length) {
    void respawn({ flags, script: script[0] ?? "", words: [...rest, NO_RESPAWNING] }, process.env, (child) => {
      liftoff.emit("respawn", flags, child);
    });
    return;
  }
  for (const name of new Set([...(env.preload ?? []), ...(env.require ?? [])])) liftoff.requireLocal(name, env.cwd);
  if (env.configPath) registerLoader(liftoff, liftoff.extensions, env.configPath, env.cwd);
  start.call(liftoff, env, [node, ...script, ...rest]);
}
