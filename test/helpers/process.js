import { spawn } from "node:child_process";
import { onTestFinished } from "vitest";
import { IS_WINE } from "./system.js";

/** What a test's programs inherit. Under Wine, NODE_OPTIONS loads matrix/wine-preload.cjs. */
const INHERITED = { PATH: process.env.PATH, ...(IS_WINE && { NODE_OPTIONS: process.env.NODE_OPTIONS }) };

/**
 * Starts a program with pipes and an environment of only PATH and `env`. It is killed, if need be, when the test ends.
 * `ended` resolves to `{ code, signal, stdout, stderr }`, and `until(text)` once either stream has held the text.
 */
export function start(file, args, { env, ...options } = {}) {
  const child = spawn(file, args, { ...options, env: { ...INHERITED, ...env } });
  onTestFinished(() => void child.kill("SIGKILL"));
  const seen = { stdout: "", stderr: "" };
  const waiting = new Set();
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      seen[name] += text;
      for (const check of waiting) check();
    });
  }
  child.stdin.on("error", () => {});
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, ...seen }));
  });
  const until = (text) =>
    new Promise((resolve, reject) => {
      const check = () => {
        if (!seen.stdout.includes(text) && !seen.stderr.includes(text)) return;
        waiting.delete(check);
        resolve(seen);
      };
      waiting.add(check);
      check();
      ended.then(() => reject(new Error(`ended without "${text}": ${JSON.stringify(seen)}`)), reject);
    });
  return { child, seen, ended, until };
}

/** Runs a program to its end, with `input` as its stdin. */
export function run(file, args, { input, ...options } = {}) {
  const { child, ended } = start(file, args, options);
  child.stdin.end(input);
  return ended;
}

/** Runs node to its end. */
export function node(args, options) {
  return run(process.execPath, args, options);
}
