// More of threads and processes than the smoke program has, for runtimes with their own implementation of those.
import { expectRun } from "./checks.js";

const HANDLERS = `
export function spin() { for (;;); }
export async function* items() { yield "one"; yield "two"; }
export async function talk(_, ctx) {
  console.log("logged");
  for await (const chunk of ctx.stdin) ctx.print(String(chunk));
  return { at: new Date(0) };
}
export function raw() { process.stdout.write("raw\\n"); }
export function die() { process.exit(4); }
`;

const MAIN = `
import { command, program } from "bosun";
import { handler } from "bosun/workers";
const [executor, name] = process.argv.slice(2);
const run = handler({ module: "handlers.js", export: name, executor, timeout: name === "spin" ? 200 : undefined });
await program({ name: "tool", commands: { go: command({ run }) } }).main(["go"]);
`;

export async function checkExecutors(project, runtime, options) {
  project.write({ "executors/handlers.js": HANDLERS, "executors/main.js": MAIN });
  for (const executor of ["thread", "process"]) {
    const cases = {
      spin: { code: 124, stderr: "tool: stopped at its time limit of 0.2s\n" },
      items: { stdout: "one\ntwo\n" },
      talk: { stdout: "logged\nread\nat: 1970-01-01T00:00:00.000Z\n" },
      raw: { stdout: "raw\n" },
      die: { code: 1, stderr: `tool: the worker ${executor} exited with code 4\n` },
    };
    for (const [name, expected] of Object.entries(cases)) {
      const command = [...runtime, "executors/main.js", executor, name];
      expectRun(await project.run(command, { ...options, input: "read", timeout: 60_000 }), expected);
    }
  }
}
