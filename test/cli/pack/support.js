import { join } from "node:path";
import { expect } from "vitest";
import { CLI, tempFolder, tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

/** Optional packages that this repository has, and that take long to pack. */
export const UNUSED = ["bullmq", "ioredis", "@modelcontextprotocol/*"].flatMap((name) => ["--external", name]);

export function bosunPack(cwd, ...words) {
  return node([CLI, "pack", ...words], { cwd });
}

/** Packs a project of these files into an empty folder. `run` starts the result there. */
export async function packed(files, entry, ...words) {
  const cwd = tempFolder();
  const file = join(cwd, "tool.cjs");
  const { code, stderr } = await bosunPack(tempProject(files), entry, "--out", file, ...words);
  expect(code, stderr).toBe(0);
  const env = { HOME: cwd, XDG_STATE_HOME: join(cwd, "state"), BOSUN_RUNTIME_DIR: join(cwd, "run") };
  return {
    cwd,
    file,
    env,
    warnings: stderr,
    run: (args = [], options) => node([file, ...args], { cwd, env, ...options }),
  };
}
