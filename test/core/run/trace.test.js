import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

test.each([
  ['command({ args: { size: t.int() } }).parse(["--help"])', "UsageError: usage: <size>\n    at parseCommand "],
  ["command({ args: { size: t.flag() } })", "at buildNode "],
])("an uncaught error from %s is short, and names its functions", async (code, expected) => {
  const cwd = tempProject({ "app.js": `import { command, t } from "bosun"; ${code}` });
  const { stderr } = await node(["app.js"], { cwd });
  expect(stderr.replaceAll("\r\n", "\n")).toContain(expected);
  expect(Math.max(...stderr.split("\n").map((line) => line.length))).toBeLessThan(250);
});
