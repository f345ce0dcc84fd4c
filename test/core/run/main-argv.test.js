import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const CODE = `void import("bosun").then(({ program, t }) =>
  program({ name: "app", args: { words: t.string({ multiple: true }) }, run: ({ words }) => words.join("+") }).main(globalThis.argv))`;

test.each([[`--eval=${CODE}`], ["--eval", CODE], ["-e", CODE]].map((flags) => [flags]))(
  "node --eval has no script name to skip (%#)",
  async (flags) => {
    expect((await node([...flags, "--", "x", "y"], { cwd: tempProject() })).stdout).toBe("x+y\n");
  },
);

test("a script's words arrive as they are, and a mistake exits 2", async () => {
  const cwd = tempProject({ "app.js": CODE });
  expect((await node(["app.js", "a b", "", '"c"'], { cwd })).stdout).toBe('a b++"c"\n');
  expect(await node(["app.js", "-e"], { cwd })).toMatchObject({ code: 2, stderr: 'app: unknown option "-e"\n' });
});

test("main takes an argv of its own", async () => {
  const cwd = tempProject({ "app.js": `globalThis.argv = ["given"]; ${CODE}` });
  expect((await node(["app.js", "ignored"], { cwd })).stdout).toBe("given\n");
});
