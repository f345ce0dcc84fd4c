import { describe, expect, test } from "vitest";
import { node } from "../../helpers/process.js";
import { hostProject, reported } from "./rig.js";

const MIB = 1024 * 1024;
const HANDLERS = `
  const MIB = 1024 * 1024;
  export function prints(_, ctx) {
    for (let n = 0; n < 16 * 1024; n++) ctx.print("x".repeat(1023));
  }
  export async function* items() {
    for (let n = 0; n < 16 * 1024; n++) yield "x".repeat(1023);
  }
  export const text = (_, ctx) => void ctx.stdout.write("x".repeat(16 * MIB));
  export const bytes = (_, ctx) => void ctx.stdout.write(Buffer.alloc(16 * MIB));
  export const pairs = (_, ctx) => void ctx.stdout.write("x" + "😀".repeat(50_000));
  export const result = () => "x".repeat(65 * MIB);
  export async function* item() {
    yield "x".repeat(65 * MIB);
  }
  export const log = (_, ctx) => ctx.log("x".repeat(65 * MIB));
  export async function meters(_, ctx) {
    const label = "x".repeat(MIB);
    for (let n = 0; n < 500; n++) ctx.spinner(label);
    await new Promise((resolve) => setTimeout(resolve, 60));
    return "done";
  }`;

/** Reports how much output arrived, and the most that did in one turn of the event loop. */
const countTurns = (name) => `import { Writable } from "node:stream";
  let [total, inTurn, most] = [0, 0, 0];
  const write = (chunk, _, done) => {
    if (!inTurn) setImmediate(() => { inTurn = 0; });
    total += chunk.length;
    inTurn += chunk.length;
    most = Math.max(most, inTurn);
    done();
  };
  await app.run(["${name}"], { stdout: new Writable({ write }) });
  report({ total, most });`;

describe.each(["thread", "process"])("from a %s", (executor) => {
  async function host(script) {
    const cwd = hostProject(executor, HANDLERS, script);
    expect(await node(["main.js"], { cwd })).toMatchObject({ code: 0, stderr: "" });
    return reported(cwd);
  }

  test.each(["prints", "items", "text", "bytes"])("a flood of %s is taken in a little at a time", async (name) => {
    const { total, most } = await host(countTurns(name));
    expect(total).toBe(16 * MIB);
    expect(most).toBeLessThan(MIB);
  });

  test("a long write is not cut inside a character", async () => {
    expect((await host('report(await run("pairs"))')).stdout).toBe(`x${"😀".repeat(50_000)}`);
  });

  test.each([
    ["result", "result"],
    ["item", "items[0]"],
    ["log", "a message"],
  ])("a %s past the limit is refused", async (name, what) => {
    const stderr = `app: ${what} is too large to send to or from a worker: the limit is 64 MiB\n`;
    expect(await host(`report(await run("${name}"))`)).toEqual({ code: 1, stdout: "", stderr });
  });

  test("half a gigabyte of labels does not reach the host", async () => {
    const cwd = hostProject(executor, HANDLERS, 'report(await run("meters"))');
    expect((await node(["--max-old-space-size=128", "main.js"], { cwd })).code).toBe(0);
    expect(reported(cwd)).toEqual({ code: 0, stdout: "done\n", stderr: "" });
  });
});

test.each(["thread", "process"])(
  "a result from a %s that is too deep to decode fails only its command",
  async (executor) => {
    const handlers = `export const deep = () => Array.from({ length: 1000 }).reduce((next) => ({ next }), {});
    export const ping = () => "pong";`;
    // The host has a small stack, which its workers must not inherit.
    const cwd = hostProject(
      executor,
      handlers,
      'process.execArgv = []; report([await run("deep"), await run("ping")])',
    );
    expect((await node(["--stack-size=200", "main.js"], { cwd })).code).toBe(0);
    expect(reported(cwd)).toEqual([
      { code: 1, stdout: "", stderr: `app: the worker ${executor} crashed: Maximum call stack size exceeded\n` },
      { code: 0, stdout: "pong\n", stderr: "" },
    ]);
  },
);
