import { command, group, lazy, program } from "bosun";
import { manualFiles } from "bosun/manual";
import { invoke } from "bosun/testing";
import fc from "fast-check";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { run } from "../../helpers/process.js";
import { testWith } from "../../helpers/system.js";
import { sample, saying, withManual } from "./sample.js";

const date = new Date("2024-03-01T12:00Z");
const pagesOf = (app) => manualFiles(app, "man", { date });

async function shown(page) {
  const { stdout } = await run("mandoc", ["-T", "utf8"], { input: page, env: { LANG: "C.UTF-8" } });
  return stdout.replace(/.\x08/gu, "");
}

async function lint(pages) {
  const files = Object.fromEntries(pages.map((page, index) => [`${index}.1`, page]));
  return run("mandoc", ["-T", "lint", ...Object.keys(files)], { cwd: tempFolder(files) });
}

test("each group and command that is not hidden has a page", async () => {
  expect(Object.keys(await pagesOf(sample))).toEqual(["man1/tool.1", "man1/tool-route.1", "man1/tool-route-add.1"]);
});

testWith("mandoc")("a page reads as the command's help", async () => {
  expect(await shown((await pagesOf(sample))["man1/tool-route-add.1"])).toBe(`\
TOOL-ROUTE-ADD(1)                User Commands               TOOL-ROUTE-ADD(1)

NAME
       tool-route-add - Add route

SYNOPSIS
       tool route add <network> [options]

DESCRIPTION
       Add route

       It takes effect at once.

           tool route add 10.0.0.0

ARGUMENTS
       <network>
              Network address (ipv4)

OPTIONS
       -s, --auto-save
              Save

GENERAL OPTIONS
       --json Print the result as JSON

       --version
              Show the version

       -h, --help
              Show help

EXAMPLES
       Add and save

           tool route add 10.0.0.0 --auto-save

EXIT STATUS
       3 if it exists.

SEE ALSO
       tool-route(1)

tool 1.0.0                        2024-03-01                 TOOL-ROUTE-ADD(1)
`);
});

testWith("mandoc")("a description that looks like roff is shown as it is", async () => {
  const lines = [".so /etc/hostname", "'br", String.raw`C:\new \fBx\" "q" --a ~^ é日本😀`];
  const { "man1/tool.1": page } = await pagesOf(program({ name: "tool", description: `${lines.join("\n")}\n\x1b[2J` }));
  expect(await shown(page)).toContain([...lines, "\\u001b[2J"].map((line) => `       ${line}\n`).join(""));
});

testWith("mandoc")("pages are clean under lint, whatever their text", async () => {
  const piece = fc.constantFrom(..." \n\t\r.'\"\\-é\x00\ud800\u00a0", "\n\n", "\n  ", "word", "\\fB", "x".repeat(90));
  const texts = fc.sample(fc.string({ unit: piece, maxLength: 12 }), { seed: 9, numRuns: 150 });
  const apps = [sample, program({ name: "bare" }), ...texts.map(saying)];
  const pages = (await Promise.all(apps.map(pagesOf))).flatMap(Object.values);
  const env = { SOURCE_DATE_EPOCH: "1700000000" };
  for (const { root } of apps) pages.push((await invoke(withManual(root.children), "manual man", { env })).stdout);
  expect(await lint(pages)).toMatchObject({ code: 0, stdout: "", stderr: "" });
});

test("names that a file system would confuse, or refuse, get pages of their own", async () => {
  const commands = { a: group({ commands: { b: command({}) } }), "a-b": command({}), "A:B": command({}) };
  const app = program({ name: "tool", commands: { ...commands, "../up": command({}) } });
  expect(Object.keys(await pagesOf(app)).slice(2)).toEqual([
    "man1/tool-a-b.1",
    "man1/tool-a-b-1.1",
    "man1/tool-A-B-2.1",
    "man1/tool-..-up.1",
  ]);
});

test("manual man prints every command on one page, dated by SOURCE_DATE_EPOCH", async () => {
  const { stdout } = await invoke(withManual(sample.root.children), "manual man", {
    env: { SOURCE_DATE_EPOCH: "86400" },
  });
  expect(stdout).toContain('.TH "TOOL" 1 1970-01-02 "tool" "User Commands"\n');
  expect(stdout).toContain('.SS "tool route add"\n');
});

test("a SOURCE_DATE_EPOCH that is not a number is refused", async () => {
  expect(await invoke(withManual({}), "manual man", { env: { SOURCE_DATE_EPOCH: "today" } })).toMatchObject({
    code: 2,
    stderr: 'tool: SOURCE_DATE_EPOCH: "today" is not a whole number of seconds\n',
  });
});

test("a module that fails to load is an error, not a gap", async () => {
  const app = withManual({ arp: lazy({ load: () => Promise.reject(new Error("no such file")) }) });
  expect(await invoke(app, "manual man")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: 'tool: cannot load "arp": no such file\n',
  });
});

test("a group that holds itself is documented once", async () => {
  const loop = group({ summary: "Loop", commands: { again: lazy({ load: () => loop }) } });
  const app = program({ name: "tool", commands: { loop: lazy({ load: () => loop }) } });
  expect(Object.keys(await pagesOf(app))).toEqual(["man1/tool.1", "man1/tool-loop.1"]);
});

testWith("mandoc")("an author's See also is one section with the links", async () => {
  const app = program({ name: "tool", sections: { "See also": "git(1)" }, commands: { go: command({}) } });
  const page = (await pagesOf(app))["man1/tool.1"];
  expect(await shown(page)).toContain("SEE ALSO\n       git(1)\n\n       tool-go(1)\n");
  expect((await lint([page])).stdout).toBe("");
});
