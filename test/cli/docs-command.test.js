import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, slashed, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";

const bosun = (line, cwd) => node([CLI, ...line.trim().split(" ")], { cwd });

const IMPORTS = 'import { writeFileSync } from "node:fs"; import { command, lazy, program } from "bosun";';
const define = (name = "tool") => `program({ name: "${name}", run: () => writeFileSync("ran", "") })`;

async function docs(files, words = "") {
  const cwd = tempProject(files);
  const again = (more = words) => bosun(`docs ${Object.keys(files)[0]} ${more}`, cwd);
  return { ...(await again()), cwd, again };
}

test("it writes all three formats, and lists the files", async () => {
  const { code, stdout, cwd } = await docs({
    "main.js": `${IMPORTS} export default program({ name: "tool", commands: { go: lazy({ load: () => import("./go.js") }) } });`,
    "go.js": `${IMPORTS} console.log("noise"); export default command({ summary: "Set off" });`,
  });
  const files = ["man1/tool.1", "man1/tool-go.1", "tool.md", "tool.json"].map((file) => `docs/reference/${file}`);
  expect({ code, stdout: slashed(stdout) }).toEqual({ code: 0, stdout: `${files.join("\n")}\n` });
  for (const file of files) expect(readFileSync(join(cwd, file), "utf8")).toContain("Set off");
});

const REQUIRES = 'const { writeFileSync } = require("node:fs"); const { program } = require("bosun");';

test.each([
  ["awaits main() and then exits", "main.js", `${IMPORTS} await ${define()}.main(); process.exit(1);`],
  [
    "calls main() later",
    "main.js",
    `${IMPORTS} setTimeout(() => ${define()}.main([]), 1); setInterval(() => {}, 1e3);`,
  ],
  ["has a named export", "main.js", `${IMPORTS} ${define("other")}; export const app = ${define()};`],
  ["only defines it", "main.js", `${IMPORTS} const app = ${define()}; if (process.env.RUN) app.main();`],
  ["is CommonJS and calls main()", "main.cjs", `${REQUIRES} ${define()}.main([]);`],
  ["is CommonJS and exports it", "main.cjs", `${REQUIRES} ${define("other")}; module.exports = { app: ${define()} };`],
  ["is TypeScript", "main.ts", `${IMPORTS} const words: string[] = []; await ${define()}.main(words);`],
  ["has a factory", "main.js", `${IMPORTS} export const make = async () => ${define()};`, "--export make"],
  ["runs another", "main.js", `${IMPORTS} export const a = ${define()}; await ${define("b")}.main([]);`, "--export a"],
])("the program is found, and not run, when the module %s", async (_name, file, source, words = "") => {
  const { stdout, stderr, cwd } = await docs({ [file]: source }, `-f json -o . ${words}`);
  expect({ stdout, stderr }).toEqual({ stdout: "tool.json\n", stderr: "" });
  expect(readdirSync(cwd)).not.toContain("ran");
});

test("a TypeScript module's lazy commands load from their sources", async () => {
  const { stdout } = await docs(
    {
      "main.ts": `${IMPORTS} await program({ name: "tool", commands: { go: lazy({ load: () => import("./go.js") }) } }).main();`,
      "go.ts": `${IMPORTS} export default command({ summary: "Go" as string });`,
    },
    "-f man -o .",
  );
  expect(slashed(stdout)).toBe("man1/tool.1\nman1/tool-go.1\n");
});

test.each([
  [
    `${IMPORTS} export const a = ${define()}, b = ${define()};`,
    "",
    "it holds several programs. Choose one with --export (it exports a, b)",
  ],
  [
    `${IMPORTS} export default command({}); export const make = () => {};`,
    "",
    "it does not export, run or define one program. Export one, or name it with --export (it exports make)",
  ],
  [`${IMPORTS} export const a = ${define()};`, "--export b", 'its export "b" is missing (it exports a)'],
  [
    'console.error("no config"); process.exit(3);',
    "",
    "it ended (exit code 3) before its program could be read\nno config",
  ],
  [
    "await new Promise(() => setInterval(() => {}, 1e3));",
    "--timeout 1ms",
    "it was still loading when the time ran out. Export the program from a module that only defines it",
  ],
])("a module without a usable program is refused (%#)", async (source, words, message) => {
  const { code, stderr, cwd } = await docs({ "main.js": source }, words);
  expect({ code, stderr }).toEqual({ code: 1, stderr: `bosun: cannot document "main.js": ${message}\n` });
  expect(readdirSync(cwd)).not.toContain("docs");
});

test("a module that throws is shown with its own error and line", async () => {
  const { stderr } = await docs({ "main.js": '\nthrow new RangeError("bad port");' });
  expect(stderr).toMatch(/^bosun: cannot document "main.js": RangeError: bad port\n +at file:.*main.js:2:7\n$/);
});

test.each([
  ["none.js", "does not exist"],
  ["node_modules", "is a folder. Name the module in it that holds the program"],
])("the module %s is a usage error", async (name, problem) => {
  expect(await bosun(`docs ${name}`, tempProject())).toMatchObject({
    code: 2,
    stderr: `bosun: module: "${name}" ${problem}\n`,
  });
});

test("a file that somebody wrote is never replaced", async () => {
  const { code, stderr, cwd } = await docs({ "main.js": `${IMPORTS} ${define()};`, "out/tool.md": "# Mine" }, "-o out");
  expect(code).toBe(1);
  expect(stderr).toContain("tool.md is not a generated file, so nothing was written. Move it, or pass --out\n");
  expect(readdirSync(join(cwd, "out"))).toEqual(["tool.md"]);
});

test("a second run replaces its own files, however they were saved, and removes the pages of old commands", async () => {
  const source = (name) => `${IMPORTS} program({ name: "tool", commands: { ${name}: command({}) } });`;
  const { cwd, again } = await docs({ "main.js": source("old"), "out/man1/tool-notes.1": ".TH MINE 1" }, "-o out");
  const resaved = `\ufeff${readFileSync(join(cwd, "out/tool.json"), "utf8").replaceAll("\n", "\r\n")}`;
  writeFileSync(join(cwd, "out/tool.json"), resaved, "utf16le");
  mkdirSync(join(cwd, "out/man1/folder.1"));
  writeFileSync(join(cwd, "main.js"), source("fresh"));
  expect(await again()).toMatchObject({ code: 0 });
  expect(readdirSync(join(cwd, "out/man1")).sort()).toEqual(["folder.1", "tool-fresh.1", "tool-notes.1", "tool.1"]);
});
