// An error that a command leaves uncaught must not end its host, on runtimes that report those in their own way.
import assert from "node:assert/strict";
import { expectRun } from "./checks.js";

const MAIN = `
import { createReadStream, readFile } from "node:fs";
import { command, program, t } from "bosun";
import { shell } from "bosun/shell";
const fail = () => { throw new Error("boom"); };
const strays = {
  timer: () => setTimeout(fail),
  immediate: () => setImmediate(fail),
  tick: () => process.nextTick(fail),
  microtask: () => queueMicrotask(fail),
  rejection: () => Promise.reject(new Error("boom")),
  file: () => readFile("none", fail),
  stream: () => createReadStream("boom"),
};
let wakeHost;
new Promise((resolve) => (wakeHost = resolve)).then((kind) => void strays[kind]());
const leave = (start) => command({
  args: { kind: t.string() },
  run: ({ kind }, { signal }) => new Promise((resolve) => { signal.onabort = resolve; setTimeout(resolve, 30_000).unref(); start(kind); }),
});
const commands = { stray: leave((kind) => strays[kind]()), host: leave(wakeHost), ping: command({ run: () => "pong" }) };
await program({ name: "tool", commands, plugins: [shell()] }).main();
`;

// Here the shell is itself inside a run, whose context a runtime may take for the timer's.
const NESTED = `
import { command, program } from "bosun";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
const run = (_, { signal }) => new Promise((resolve) => { signal.onabort = resolve; setTimeout(() => { throw new Error("boom"); }); });
const app = program({ name: "tool", commands: { stray: command({ run }) }, plugins: [shell()] });
process.stdout.write((await invoke(app, "shell", { stdin: "stray" })).stderr);
`;

export async function checkStrays(project, runtime, options) {
  project.write({ "strays.js": MAIN, "nested.js": NESTED });
  const shell = (input) => project.run([...runtime, "strays.js", "shell", "--keep-going"], { ...options, input });

  const kinds = ["timer", "immediate", "tick", "microtask", "rejection", "file", "stream"];
  const { stdout, stderr } = await shell(kinds.map((kind) => `stray ${kind}\nping\n`).join(""));
  assert.equal(stdout, "pong\n".repeat(kinds.length), stderr);
  assert.equal(stderr.match(/uncaught error: .*boom/g).length, kinds.length, stderr);

  expectRun(await project.run([...runtime, "nested.js"], options), { stdout: "tool: line 1: uncaught error: boom\n" });

  // The host's own failure still ends it.
  for (const kind of ["timer", "rejection"]) {
    const { stderr, ...result } = await shell(`host ${kind}\nping\n`);
    expectRun({ ...result, stderr: "" }, { code: 1 });
    assert.match(stderr, /boom/);
  }
}
