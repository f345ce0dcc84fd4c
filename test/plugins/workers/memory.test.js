import { describe, expect, test } from "vitest";
import { node } from "../../helpers/process.js";
import { hostProject, OUT_OF_MEMORY, reported } from "./rig.js";

const HANDLERS = `
  export function map() {
    const map = new Map();
    for (let n = 0; n < 16e6; n++) map.set(n, n);
  }
  export function hoard() {
    const arrays = Array.from({ length: 40 }, () => new Array(1e6).fill(0.5));
    return \`\${arrays.length * 8} MB\`;
  }
  export const ping = () => "pong";`;

const ABORTED = {
  code: 1,
  stdout: "",
  stderr: `app: the worker process ${OUT_OF_MEMORY}\n`,
};
const PONG = { code: 0, stdout: "pong\n", stderr: "" };

test("a process contains a Map that outgrows its heap", async () => {
  const cwd = hostProject("process", HANDLERS, 'report([await run("map"), await run("ping")])', { memory: 128 });
  expect((await node(["main.js"], { cwd })).code).toBe(0);
  expect(reported(cwd)).toEqual([ABORTED, PONG]);
});

const FLAG = "--max-old-space-size=2048";
const WARNING =
  'bosun: a heap flag of Node\'s, such as --max-old-space-size, overrides "memory: 64" on threads. ' +
  "Remove the flag, or use the process executor\n";

describe.each([
  ["in NODE_OPTIONS", ["main.js"], { NODE_OPTIONS: FLAG }],
  ["on the command line", [FLAG, "main.js"], {}],
  ["beside code to evaluate", [FLAG, "-e", 'import("./main.js")', "main.js"], {}],
])("with a larger heap %s", (_, args, env) => {
  test("a process keeps its limit", async () => {
    const cwd = hostProject("process", HANDLERS, 'report([await run("hoard"), await run("ping")])', { memory: 64 });
    expect((await node(args, { cwd, env })).code).toBe(0);
    expect(reported(cwd)).toEqual([ABORTED, PONG]);
  });

  test("a pool of threads warns, once", async () => {
    const script = 'report(await Promise.all([run("ping"), run("ping")]))';
    const cwd = hostProject("thread", HANDLERS, script, { memory: 64, threads: 2 });
    expect(await node(args, { cwd, env })).toMatchObject({ code: 0, stderr: WARNING });
    expect(reported(cwd)).toEqual([PONG, PONG]);
  });
});

test.each([
  ["a limit that holds", { memory: 64 }, []],
  ["a flag and no limit", {}, ["--max-old-space-size=8192"]],
])("threads with %s give no warning", async (_, options, flags) => {
  const cwd = hostProject("thread", HANDLERS, 'await run("ping")', options);
  expect(await node([...flags, "main.js"], { cwd })).toMatchObject({ code: 0, stderr: "" });
});
