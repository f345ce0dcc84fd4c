import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { CLI, ROOT, tempProject } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";

export const REGISTER = ["--import", pathToFileURL(join(ROOT, "dist/register.mjs")).href];
/** Keeps a program alive until its stdin ends. */
export const STAY = 'process.stdin.resume(); console.log("ready");';
/** An expression that blocks in native code for a time. */
export const blockNatively = (ms) =>
  `process.getBuiltinModule("node:child_process").execFileSync(process.execPath, ["-e", "setTimeout(() => {}, ${ms})"])`;

/** A project with a registry of its own. `launch` starts one of its files with bosun/register, until the test ends. */
export function machine(files) {
  const cwd = tempProject(files);
  const registry = join(cwd, "run");
  const env = { BOSUN_RUNTIME_DIR: registry };
  return {
    cwd,
    registry,
    env,
    bosun: (args, options) => node([CLI, ...args], { cwd, env, ...options }),
    launch: (file, { flags = REGISTER, env: more } = {}) =>
      start(process.execPath, [...flags, file], { cwd, env: { ...env, ...more } }),
  };
}

/** A service with bosun/register that several tests share. It has printed its port when this resolves. */
export async function sharedService(script) {
  const registry = realpathSync(mkdtempSync(join(tmpdir(), "bosun-")));
  const env = { PATH: process.env.PATH, BOSUN_RUNTIME_DIR: registry };
  const child = spawn(process.execPath, [...REGISTER, script], { env, stdio: ["ignore", "pipe", "inherit"] });
  const port = Number((await once(child.stdout, "data"))[0]);
  const attach = (...words) => node([CLI, "attach", String(child.pid), ...words], { env });
  return {
    url: `http://127.0.0.1:${port}`,
    attach,
    records: async (...words) => JSON.parse((await attach(...words, "--json")).stdout),
    async stop() {
      child.kill("SIGKILL");
      await once(child, "close");
      rmSync(registry, { recursive: true, force: true });
    },
  };
}
