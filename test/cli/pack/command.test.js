import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyBosun, tempFolder, tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { bosunPack, packed, UNUSED } from "./support.js";

const says = (text) => `import { command } from "bosun"; export default command({ run: () => "${text}" });`;

test("folders and worker modules are packed from their paths, and from --include", async () => {
  const files = {
    "src/main.ts": `import { join } from "node:path";
      import { command, folder, program } from "bosun";
      import { handler } from "bosun/workers";
      const at = (name: string) => new URL(name, import.meta.url);
      await program({ name: "tool", commands: {
        plain: folder("./plain"),
        joined: folder(join(import.meta.dirname, "more", "joined")),
        given: folder(at("given")),
        forgotten: folder(at("forgotten")),
        thread: command({ run: handler({ module: "./work.js", executor: "thread" }) }),
        process: command({ run: handler({ module: "./work.js", executor: "process" }) }),
        lost: command({ run: handler({ module: at("lost.js"), executor: "thread" }) }),
      } }).main();`,
    "src/plain/index.ts":
      'import { group } from "bosun"; export default group({ summary: "The plain ones", commands: {} });',
    "src/plain/deep/one.ts": says("one"),
    "src/plain/one.test.ts": 'import "a test runner";',
    "src/plain/_unused.ts": "this is not code",
    "src/more/joined/two.js": says("two"),
    "src/given/three.js": says("three"),
    "src/forgotten/four.js": says("four"),
    "src/work.ts": 'export default () => "worked " + process.env.BOSUN_PACKED_MAIN;',
    "src/lost.js": "export default () => 1;",
  };
  const { run, cwd, warnings } = await packed(files, "src/main.ts", "--include", "src/given", ...UNUSED);
  const output = async (line) =>
    Object.values(await run(line.split(" ")))
      .filter(Boolean)
      .join(" ");
  const advice = "is not in this packed program. Pack it again, and name its source with --include\n";

  expect(warnings).toBe("");
  expect(await output("plain deep one")).toBe("one\n");
  expect(await output("plain --help")).toMatch(/The plain ones\n\nCommands:\n +deep\n\n/);
  expect(await output("joined two")).toBe("two\n");
  expect(await output("given three")).toBe("three\n");
  expect(await output("thread")).toBe("worked undefined\n");
  expect(await output("process")).toBe("worked undefined\n");
  expect(await output("forgotten four")).toBe(`1 tool: ${join(cwd, "forgotten")} ${advice}`);
  expect(await output("lost")).toBe(`1 tool: ${join(cwd, "lost.js")} ${advice}`);
});

test("it warns of a data file and of a native addon", async () => {
  const files = {
    "src/main.js": 'import "./native.cjs"; console.log(new URL("../package.json", import.meta.url).href);',
    "src/native.cjs": 'exports.load = () => require("./fast.node");',
  };
  const { warnings } = await packed(files, "src/main.js");
  expect(warnings.replaceAll("\\", "/").trimEnd().split("\n")).toEqual([
    expect.stringContaining(
      "src/main.js names package.json, which is not packed. Ship it at ../package.json from the packed program",
    ),
    expect.stringContaining(
      "src/native.cjs loads a native addon, which cannot be packed. Leave its package out with --external",
    ),
  ]);
});

test("the file is named after the package, and replaces only an earlier one", async () => {
  const cwd = tempProject({
    "package.json": '{ "name": "@acme/tool" }',
    "main.js": "console.log(1);",
    "notes.txt": "mine",
  });
  for (const _ of [1, 2])
    expect((await bosunPack(cwd, "main.js")).stdout).toMatch(/^Wrote tool\.cjs: 1 module, \d+ kB\n$/);
  expect(await bosunPack(cwd, "main.js", "-o", "notes.txt")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("pass --force"),
  });
  expect((await bosunPack(cwd, "main.js", "-o", "main.js", "--force")).stderr).toContain(
    "is one of the program's own modules",
  );
  expect(readFileSync(join(cwd, "notes.txt"), "utf8")).toBe("mine");
  expect(readdirSync(cwd).sort()).toEqual(["main.js", "node_modules", "notes.txt", "package.json", "tool.cjs"]);
});

test.each([
  [["absent.js"], 2, 'entry: "absent.js" does not exist'],
  [["src"], 2, 'entry: "src" is a folder. Name the module in it that calls main()'],
  [["src/fine.js", "--out", "src"], 2, '--out: "src" is a folder. Name a file'],
  [["src/fine.js", "--include", "absent"], 2, '--include: "absent" does not exist'],
  [["src/fine.js", "--out", "src/fine.js/tool.cjs"], 1, 'cannot write "src/fine.js/tool.cjs"'],
  [["src/broken.js"], 1, 'src/broken.js:2:7: Expected identifier but found "="'],
  [["src/needy.js"], 1, 'Could not resolve "absent". Install it, or leave it out with --external'],
])("pack %j is refused", async (words, code, message) => {
  const cwd = tempProject({ "src/fine.js": "", "src/broken.js": "\nconst = 1;", "src/needy.js": 'import "absent";' });
  expect(await bosunPack(cwd, ...words)).toMatchObject({ code, stderr: expect.stringContaining(message) });
});

test("without esbuild it says what to install", async () => {
  const cwd = tempFolder({ "main.js": "" });
  copyBosun(cwd);
  const { stderr } = await node(["node_modules/bosun/dist/cli.mjs", "pack", "main.js"], { cwd });
  expect(stderr).toContain("bosun pack needs the package esbuild. Install it with: npm install esbuild");
});
