import { expect, test } from "vitest";
import { node } from "../../helpers/process.js";
import { hostProject, reported } from "./rig.js";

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
  stderr: "app: the worker process was ended by SIGABRT, as happens when it runs out of memory\n",
};
const PONG = { code: 0, stdout: "pong\n", stderr: "" };

test("a process contains a Map that outgrows its heap", async () => {
  const cwd = hostProject("process", HANDLERS, 'report([await run("map"), await run("ping")])', { memory: 128 });
  expect((await node(["main.js"], { cwd })).code).toBe(0);
  expect(reported(cwd)).toEqual([ABORTED, PONG]);
});
