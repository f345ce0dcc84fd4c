import { chmodSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { external, program } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { makeLink, tempProject } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";

const PM = `
import { command, external, group, program } from "bosun";
await program({
  name: "pm",
  commands: {
    install: external({ summary: "Install packages" }),
    cache: group({ commands: { clean: external() } }),
    moved: external({ file: "lib/moved.js" }),
    absent: external(),
    lost: external({ file: "lib/lost.js" }),
    list: command({}),
  },
  catchAll: external(),
}).main();
`;
const REPORT = "console.log(JSON.stringify([process.execArgv, process.argv.slice(2)]))";

function project(files) {
  return tempProject({ "bin/pm.js": PM, "bin/pm-install.js": REPORT, ...files });
}
const pm = (words, files, options) => node(["bin/pm.js", ...words], { cwd: project(files), ...options });

test("pm install runs pm-install with the node flags and every later word", async () => {
  const { stdout } = await node(["--no-warnings", "bin/pm.js", "install", "--help", "--", "a b"], { cwd: project() });
  expect(JSON.parse(stdout)).toEqual([["--no-warnings"], ["--help", "--", "a b"]]);
});

test("help install asks the executable", async () => {
  expect((await pm(["help", "install"])).stdout).toBe('[[],["--help"]]\n');
});

test("the name follows the path, unless a file is given", async () => {
  expect((await pm(["cache", "clean"], { "bin/pm-cache-clean.mjs": REPORT })).stdout).toBe("[[],[]]\n");
  expect((await pm(["moved", "x"], { "bin/lib/moved.js": REPORT })).stdout).toBe('[[],["x"]]\n');
});

test("it is found beside the real script, behind a link", async () => {
  const cwd = project();
  mkdirSync(join(cwd, "links"));
  makeLink(join(cwd, "bin/pm.js"), join(cwd, "links/pm"));
  expect((await node(["links/pm", "install"], { cwd })).stdout).toBe("[[],[]]\n");
});

test("a catch-all finds any executable on the PATH, which shares stdin", async () => {
  const cwd = project({
    "tools/pm-greet": '#!/bin/sh\nread name; echo "$1 $name"',
    "tools/pm-greet.cmd": `@"${process.execPath}" -e "process.stdout.write('%~1 '); process.stdin.pipe(process.stdout)"`,
  });
  chmodSync(join(cwd, "tools/pm-greet"), 0o755);
  const { stdout } = await node(["bin/pm.js", "greet", "hello"], {
    cwd,
    env: { PATH: join(cwd, "tools") },
    input: "ann\n",
  });
  expect(stdout).toBe("hello ann\n");
});

test("a word that names no executable is an unknown command", async () => {
  expect(await pm(["lsit"])).toMatchObject({ code: 2, stderr: 'pm: unknown command "lsit". Did you mean "list"?\n' });
  expect((await pm(["x/../pm-install"])).code).toBe(2);
});

test("a declared executable that is missing exits 127", async () => {
  expect(await pm(["absent"])).toMatchObject({
    code: 127,
    stderr: expect.stringMatching(/^pm: "pm-absent" is not in .* or on the PATH\n$/),
  });
  expect(await pm(["lost"])).toMatchObject({
    code: 127,
    stderr: expect.stringMatching(/lost.js is missing or cannot be run\n$/),
  });
});

test.each([
  ["process.exit(42)", 42],
  ['process.kill(process.pid, "SIGKILL")', 137],
])("%s gives exit code %i", async (source, code) => {
  if (code > 128) skipOnWindows("signals");
  expect(await pm(["install"], { "bin/pm-install.js": source })).toEqual({
    code,
    signal: null,
    stdout: "",
    stderr: "",
  });
});

test.each(["SIGINT", "SIGTERM", "SIGHUP"])("%s is passed on", async (signal) => {
  skipOnWindows("signals");
  const source = `process.on("${signal}", () => process.exit(9)); console.log("ready"); setTimeout(() => {}, 60_000);`;
  const { child, until, ended } = start(process.execPath, ["bin/pm.js", "install"], {
    cwd: project({ "bin/pm-install.js": source }),
  });
  await until("ready");
  child.kill(signal);
  expect((await ended).code).toBe(9);
});

test("the code of node --eval is not passed on", async () => {
  const cwd = project();
  const file = JSON.stringify(join(cwd, "bin/pm-install.js"));
  const code = `import { external, program } from "bosun";
    await program({ name: "pm", commands: { go: external({ file: ${file} }) } }).main();`;
  expect((await node(["--input-type=module", "-e", code, "--no-warnings", "go"], { cwd })).stdout).toBe(
    '[["--no-warnings"],[]]\n',
  );
});

test("under invoke it gets the given stdin and environment, and its output is captured", async () => {
  const source = "process.stdin.pipe(process.stdout); console.error(process.env.WHO); process.exitCode = 3";
  const file = join(tempProject({ "cat.js": source }), "cat.js");
  const app = program({ name: "pm", commands: { cat: external({ file }) } });
  expect(await invoke(app, "cat", { stdin: "in", env: { WHO: "ann" } })).toMatchObject({
    code: 3,
    stdout: "in",
    stderr: "ann\n",
  });
});
