import { command, external, group, lazy, program, t } from "bosun";
import { manualFiles } from "bosun/manual";
import { expect, test } from "vitest";

const ping = command({ summary: "Ping it", options: { count: t.int() }, run() {} });
const host = lazy({ load: () => group({ args: { host: t.host() }, commands: { ping } }) });
const app = program({ name: "tool", commands: { list: command({}) }, catchAll: host });

test("a catch-all and the commands below it have man pages", async () => {
  const files = await manualFiles(app, "man");
  expect(Object.keys(files)).toEqual(["man1/tool.1", "man1/tool-list.1", "man1/tool-host.1", "man1/tool-host-ping.1"]);
  expect(files["man1/tool-host-ping.1"]).toContain("tool <host> ping [options]");
});

test("in Markdown they are listed below their group", async () => {
  expect((await manualFiles(app, "markdown"))["tool.md"]).toContain(
    "- [tool \\<host\\>](#tool-host)\n  - [tool \\<host\\> ping](#tool-host-ping): Ping it\n",
  );
});

test("in JSON a catch-all stands apart from the named commands", async () => {
  const { root } = JSON.parse((await manualFiles(app, "json"))["tool.json"]);
  expect(root).toMatchObject({
    catchAll: true,
    commands: [{ name: "list" }],
    caught: { commands: [{ name: "ping" }] },
  });
  expect(root.caught.commands[0].schema.required).toEqual(["host"]);
});

test("an external catch-all has no page", async () => {
  expect(Object.keys(await manualFiles(program({ name: "tool", catchAll: external() }), "man"))).toEqual([
    "man1/tool.1",
  ]);
});
