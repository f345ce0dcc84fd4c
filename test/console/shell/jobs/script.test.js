import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { slashed, tempFolder } from "../../../helpers/files.js";
import { createApp } from "../../../plugins/workers/fixtures/app.js";
import { begin } from "../../../plugins/workers/rig.js";

const app = createApp("inline");
const script = (stdin, ...words) => invoke(app, ["shell", ...words], { stdin });
const rows = (stdout) => JSON.parse(stdout.trimEnd().split("\n").at(-1));

test("jobs are numbered from 1, and their output waits to be asked for", async () => {
  expect(await script("sum 1 &\nsum 2&\nsum 3\njobs wait 2\njobs wait 1\njobs output 2")).toMatchObject({
    code: 0,
    stdout: "Sum: 3\nSum: 2\nSum: 1\nSum: 2\n",
    stderr: "[1] started: sum 1\n[2] started: sum 2\n",
  });
});

test("jobs lists each job's state", async () => {
  const { stdout } = await script(
    "sum 1 &\nbreaks &\ndeaf &\ndeaf &\njobs wait 1\njobs wait 2\njobs cancel 3\njobs --json\njobs cancel",
    "-k",
  );
  const listed = JSON.parse(stdout.split("\n").find((line) => line.startsWith("[{")));
  expect(listed.map(({ job, state, exit, line }) => [job, state, exit, line])).toEqual([
    [1, "done", 0, "sum 1"],
    [2, "failed", 1, "breaks"],
    [3, "cancelled", 130, "deaf"],
    [4, "running", undefined, "deaf"],
  ]);
});

test("only the last command of a line goes to the background, with its filters", async () => {
  expect(await script("sum 1; count 5 --width 1 | head 2 & # two\nsum 2\njobs wait")).toMatchObject({
    stdout: "Sum: 1\nSum: 2\n1\n2\n",
    stderr: "[1] started: count 5 --width 1 | head 2\n",
  });
});

test.each([
  ['deep "&"', "&"],
  ["deep a\\&", "a&"],
  ["deep a&b=1", "a&b=1"],
])("in %s the ampersand is text", async (line, word) => {
  expect(JSON.parse((await script(`${line} | json`)).stdout)).toEqual({ word });
});

test.each([
  ["&", 'a command must come before "&"'],
  ["sum 1; &", 'a command must come before "&"'],
  ["sum 1 | &", 'a filter must follow "|"'],
  ["sum 1 & sum 2", '"&" must end the line'],
  ["sum 1 && sum 2", '"&" must end the line'],
  ["sum 1 &; sum 2", '"&" must end the line'],
  ["exit &", "a built-in cannot run in the background"],
  ["deep &", "a context cannot run in the background"],
  ["sum x &", 'numbers: "x" is not a whole number'],
  ["sum 1 | nope &", 'unknown filter "nope"'],
])("%s is refused, and makes no job", async (line, message) => {
  const { code, stdout, stderr } = await script(`${line}\njobs --json`, "-k");
  expect([code, stdout]).toEqual([2, "[]\n"]);
  expect(stderr).toContain(message);
});

test("invoke() refuses a background line", async () => {
  expect(await invoke(app, "sum 1 &")).toMatchObject({ code: 2, stdout: "" });
});

test("waiting for a job that failed fails in the same way", async () => {
  expect(await script("fail command &\njobs wait 1\nsum 1")).toMatchObject({
    code: 7,
    stdout: "",
    stderr: "[1] started: fail command\nfirst\nsecond\napp: line 2: job 1 failed: no route\n",
  });
});

test("a job cannot ask, and has no input", async () => {
  expect((await script("interview &")).stderr).toContain('cannot ask "Name?" without a terminal. Pass --full-name');
  expect((await script("input &\nsum 1")).stdout).toBe("Sum: 1\n");
});

test("a job that is not there or has ended cannot be cancelled", async () => {
  expect((await script("jobs cancel\njobs cancel 4\nsum 1 &\njobs wait\njobs cancel 1", "-k")).stderr).toBe(
    "app: line 1: you have no jobs\napp: line 2: there is no job 4\n[1] started: sum 1\napp: line 5: job 1 has already ended\n",
  );
});

test("a script waits for the jobs that it leaves, shows them and takes on their failure", async () => {
  expect(await script("sum 1 &\nbreaks &")).toMatchObject({
    code: 1,
    stdout: "Sum: 1\none\n",
    stderr: "[1] started: sum 1\n[2] started: breaks\napp: job 2 failed: it broke\n",
  });
});

test("interrupting a script cancels its jobs", async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, "script"), "patient &");
  const run = begin(app, ["shell", join(folder, "script")]);
  await run.until("waiting");
  run.interrupt();
  expect((await run.ended).code).toBe(130);
});

test("a secret is masked in a job's line", async () => {
  const gate = slashed(join(tempFolder({ gate: "" }), "gate"));
  const { stdout, stderr } = await script(`gated ${gate} --token hunter2 &\njobs wait\njobs --json`);
  expect(stdout).toContain("passed with 7");
  expect(rows(stdout)[0].line).toBe(`gated ${gate} --token ***`);
  expect(stderr).not.toContain("hunter2");
});

test("only the end of a long output is kept, from the start of a line", async () => {
  const { stdout, stderr } = await script("count 3000 --width 999 &\njobs wait | count\njobs output");
  const lines = stdout.split("\n").slice(1, -1);
  expect([lines.length, lines[0].slice(-5), lines.at(-1).slice(-5)]).toEqual([1048, ".1953", ".3000"]);
  expect(stderr).toContain("warning: only the last 1024 KiB of a job's output is kept\n");
});

test("only the latest finished jobs are kept", async () => {
  const { stdout } = await script(`${"nothing &\njobs wait\n".repeat(40)}jobs --json`);
  expect(rows(stdout).map(({ job }) => job)).toEqual(Array.from({ length: 32 }, (_, index) => index + 9));
});

test("one running job too many is refused", async () => {
  const cancels = Array.from({ length: 32 }, (_, index) => `jobs cancel ${index + 1}\n`).join("");
  const { stderr } = await script("deaf &\n".repeat(33) + cancels, "-k");
  expect(stderr).toContain("[32] started: deaf\napp: line 33: too many jobs are running: the limit is 32\n");
});
