import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PATIENCE_MS = 300_000;

/** npm's and git's own variables would point them at this repository. */
const INHERITED = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(config_(local_)?prefix|package|lifecycle)|GIT_)/i.test(name)),
);

export function findProgram(name) {
  const endings = process.platform === "win32" ? [".exe", ".cmd"] : [""];
  return (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => endings.map((ending) => join(folder, name + ending)))
    .find((file) => existsSync(file));
}

/** Runs a command, given as words, to its end. Resolves to `{ code, stdout, stderr }`; `code` may be a signal's name. */
export function run([file, ...args], { cwd, env, input, timeout = PATIENCE_MS } = {}) {
  // On Windows npm is a batch file, which only a shell can start.
  if (file === "npm" && process.platform === "win32") {
    const npm = join(dirname(process.execPath), "node_modules/npm/bin/npm-cli.js");
    return run([process.execPath, npm, ...args], { cwd, env, input, timeout });
  }
  const child = spawn(file, args, { cwd, env: { ...INHERITED, NO_COLOR: "1", ...env } });
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (seen[name] += text));
  child.stdin.on("error", () => {}).end(input);
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      child.kill("SIGKILL");
      // What it has started may still hold the pipes.
      for (const pipe of [child.stdout, child.stderr]) pipe.destroy();
      resolve({ code: `still running after ${timeout / 1000} s`, ...seen });
    }, timeout);
    child.on("error", reject).on("close", (code, signal) => {
      clearTimeout(timer);
      resolve({ code: signal ?? code, ...seen });
    });
  });
}

/** As `run`, for a command that must succeed. */
export async function must(command, options) {
  const result = await run(command, options);
  if (result.code !== 0) throw new Error(`${command.join(" ")}: ${result.code}\n${result.stdout}${result.stderr}`);
  return result;
}
