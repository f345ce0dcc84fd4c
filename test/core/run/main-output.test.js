import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node, run } from "../../helpers/process.js";
import { testWith } from "../../helpers/system.js";

const SOURCE = `
import { CommandError, command, program } from "bosun";

const LINES = 1e8;
const noting = (run) => command({ run: (_, ctx) => (ctx.defer(() => ctx.log("cleaned")), run(ctx)) });
await program({
  name: "app",
  commands: {
    result: noting(() => "line\\n".repeat(1e6)),
    stream: noting(async function* () { for (let at = 0; at < LINES; at++) yield "line"; }),
    loop: noting(({ print }) => { for (let at = 0; at < LINES; at++) print("line"); }),
    timer: noting(({ print, defer }) => new Promise(() => {
      const timer = setInterval(() => { print("line"); print("line"); }, 1);
      defer(() => clearInterval(timer));
    })),
    crash: noting(({ print }) => new Promise(() => { print("line"); setImmediate(() => { throw new Error("a real bug"); }); })),
    fail: command({ run(_, { print }) { print("x".repeat(3e6)); throw new CommandError("y".repeat(1e6), { exitCode: 7 }); } }),
    tidy: command({ run(_, { defer, print, log }) {
      defer(() => (print("cleaning"), log("released")));
      for (let at = 0; at < LINES; at++) print("line");
    } }),
    wrap: command({ run() { throw new CommandError("", { exitCode: 256 }); } }),
    code: command({ run() { process.exitCode = 4; } }),
  },
}).main();
`;
const project = () => ({ cwd: tempProject({ "app.js": SOURCE }) });
const shell = (line) => run("sh", ["-c", line, process.execPath], project());
const withHead = testWith("head");
const withFullDisk = testWith("/dev/full", "test -c /dev/full");

test("every byte of a large result arrives", async () => {
  const { code, stdout } = await node(["app.js", "result"], project());
  expect([code, stdout.length]).toEqual([0, 5e6]);
});

test("every byte arrives when the command fails", async () => {
  const { code, stdout, stderr } = await node(["app.js", "fail"], project());
  expect([code, stdout.length, stderr.length]).toEqual([7, 3_000_001, 1_000_006]);
});

for (const name of ["result", "stream", "loop", "timer"]) {
  withHead(`a ${name} piped to head -1 stops quietly`, async () => {
    const result = await shell(`{ "$0" app.js ${name}; echo "exit $?" >&2; } | head -1`);
    expect(result).toMatchObject({ stdout: "line\n", stderr: "cleaned\nexit 0\n" });
  });
}

for (const word of ["result", "stream", "loop", "timer", "--help"]) {
  withFullDisk(`a full disk is reported once, with exit code 1: ${word}`, async () => {
    const { code, stderr } = await shell(`"$0" app.js ${word} > /dev/full`);
    expect(code).toBe(1);
    expect(stderr.replace("cleaned\n", "")).toMatch(/^app: cannot write the output: ENOSPC.*\n$/);
  });
}

test("an exception in a callback still ends the process", async () => {
  expect(await node(["app.js", "crash"], project())).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a real bug"),
  });
});

test("a handler's own process.exitCode stays", async () => {
  expect((await node(["app.js", "code"], project())).code).toBe(4);
});

test("an exit code of 256 is not a success", async () => {
  expect((await node(["app.js", "wrap"], project())).code).toBe(1);
});

withHead("a run that loses stderr before it has given its JSON fails", async () => {
  const { stderr } = await shell('{ "$0" app.js loop --json 2>&1 >/dev/null; echo "exit $?" >&2; } | head -1');
  expect(stderr).toBe("exit 1\n");
});

withHead("a print into a closed pipe does not cut the cleanup short", async () => {
  expect((await shell('"$0" app.js tidy | head -1')).stderr).toBe("released\n");
});
