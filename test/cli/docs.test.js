import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, slashed, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

test("bosun docs documents a program", async () => {
  const cwd = tempProject({
    "main.js": 'import { program } from "bosun"; await program({ name: "tool", summary: "Does things" }).main();',
  });
  const { stdout } = await node([CLI, "docs", "main.js", "--format", "json"], { cwd });
  expect(slashed(stdout)).toBe("docs/reference/tool.json\n");
  expect(readFileSync(join(cwd, "docs/reference/tool.json"), "utf8")).toContain("Does things");
});
