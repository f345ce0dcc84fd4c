import { describe, expect, test } from "vitest";
import { node, start } from "../../helpers/process.js";
import { hostProject, reported } from "./rig.js";

const HANDLERS = `
  export function both() {
    process.stdout.write("out\\n");
    process.stderr.write("err\\n");
    return "done";
  }
  export function flood() {
    for (let n = 0; n < 8192; n++) process.stdout.write("x".repeat(1024));
    return \`\${process.stdout.writableLength} held\`;
  }`;

describe.each(["thread", "process"])("the process.stdout of a %s", (executor) => {
  test("leads to the host's, not to the session", async () => {
    const cwd = hostProject(executor, HANDLERS, 'report(await run("both"))');
    expect(await node(["main.js"], { cwd })).toMatchObject({ code: 0, stdout: "out\n", stderr: "err\n" });
    expect(reported(cwd)).toEqual({ code: 0, stdout: "done\n", stderr: "" });
  });

  test("passes a flood on whole, and neither side stores it", async () => {
    const script = `let most = 0;
      const write = process.stdout.write.bind(process.stdout);
      process.stdout.write = (...args) => {
        most = Math.max(most, process.stdout.writableLength + args[0].length);
        return write(...args);
      };
      report([(await run("flood")).stdout, most]);`;
    const cwd = hostProject(executor, HANDLERS, script);
    expect((await node(["main.js"], { cwd })).stdout.length).toBe(8 * 1024 * 1024);
    const [inWorker, inHost] = reported(cwd);
    expect(inWorker).toBe("0 held\n");
    expect(inHost).toBeLessThan(512 * 1024);
  });

  test("does not end a host whose readers have gone", async () => {
    const script = `for await (const _ of process.stdin);
      report([await run("both"), await run("flood")]);`;
    const cwd = hostProject(executor, HANDLERS, script);
    const { child, ended } = start(process.execPath, ["main.js"], { cwd });
    child.stdout.destroy();
    child.stderr.destroy();
    child.stdin.end();
    expect((await ended).code).toBe(0);
    expect(reported(cwd).map(({ stdout }) => stdout)).toEqual(["done\n", "0 held\n"]);
  });
});
