import { command, program, t } from "bosun";
import { manualFiles } from "bosun/manual";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { sample, withManual } from "./sample.js";

const markdownOf = async (app) => (await manualFiles(app, "markdown"))["tool.md"];

test("the document links to each command that is not hidden", async () => {
  expect(await markdownOf(sample)).toContain(`**Contents**

- [tool route](#tool-route): Routes
  - [tool route add](#tool-route-add): Add route

## tool route
`);
});

test("a command's section holds its help", async () => {
  const text = await markdownOf(sample);
  expect(text.slice(text.indexOf("## tool route add")).replaceAll("`", "'")).toBe(`## tool route add

Add route

It takes effect at once.

'''text
tool route add 10.0.0.0
'''

'''text
tool route add <network> [options]
'''

**Arguments**

- '<network>': Network address (ipv4)

**Options**

- '-s, --auto-save': Save

**General options**

- '--json': Print the result as JSON
- '--version': Show the version
- '-h, --help': Show help

**Examples**

Add and save

'''text
tool route add 10.0.0.0 --auto-save
'''

**Exit status**

3 if it exists.
`);
});

test.each([
  ["<script>&amp;", "\\<script\\>\\&amp;"],
  ["*a* _b_ `c` [d](e) ~f~ a|b \\", "\\*a\\* \\_b\\_ \\`c\\` \\[d\\](e) \\~f\\~ a\\|b \\\\"],
  ["# one\n---\n1. two\n+ three", "\\# one\\\n\\---\\\n1\\. two\\\n\\+ three"],
  ["red\x1b[31m", "red\\\\u001b\\[31m"],
])("the description %j stays text", async (description, escaped) => {
  expect(await markdownOf(program({ name: "tool", description }))).toContain(`\n\n${escaped}\n\n`);
});

test("backticks cannot close a code span or a block", async () => {
  const text = await markdownOf(
    program({ name: "tool", options: { a: t.choice(["`"]) }, examples: ["```\n# out"], run() {} }),
  );
  expect(text).toContain("- `` -a, --a <`> ``\n");
  expect(text).toContain("````text\n```\n# out\n````\n");
});

test("headings with one anchor are told apart as GitHub does it", async () => {
  const text = await markdownOf(program({ name: "tool", commands: { "a:b": command({}), ab: command({}) } }));
  expect(text).toContain("- [tool a:b](#tool-ab)\n- [tool ab](#tool-ab-1)\n");
});

test("manual markdown prints the same document", async () => {
  const app = withManual(sample.root.children);
  expect((await invoke(app, "manual markdown")).stdout).toBe(await markdownOf(app));
});

test("an unknown format is refused", async () => {
  await expect(manualFiles(sample, "pdf")).rejects.toThrow('the format "pdf" is not one of man, markdown, json');
});
