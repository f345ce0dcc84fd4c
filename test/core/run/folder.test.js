import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const APP = `
import { folder, program } from "bosun";
await program({ name: "app", commands: { db: folder("./db", { summary: "Databases" }), other: folder("./absent", { summary: "" }) } }).main();
`;
const COMMAND = `import { command } from "bosun"; console.error("NAME");
export default command({ summary: "About NAME", run: (values) => ["NAME", ...Object.values(values)].join(" ") });`;
const INDEX = `import { group, t } from "bosun"; console.error("index");
export default group({ summary: "Accounts", options: { realm: t.string({ default: "main" }) } });`;
const module = (name) => COMMAND.replaceAll("NAME", name);

function app(words, files) {
  const cwd = tempProject({
    "src/app.js": APP,
    "src/db/dump.js": module("dump"),
    "src/db/load.mjs": module("load"),
    "src/db/user/index.js": INDEX,
    "src/db/user/add.js": module("add"),
    ...Object.fromEntries(
      ["_shared.js", ".hidden.js", "dump.d.ts", "dump.ts", "dump.test.js", "notes.md"].map((name) => [
        `src/db/${name}`,
        "not code",
      ]),
    ),
    ...files,
  });
  return node(["src/app.js", ...words], { cwd });
}

test("only the module that is named loads", async () => {
  expect(await app(["db", "dump"])).toMatchObject({ code: 0, stdout: "dump\n", stderr: "dump\n" });
});

test("a subfolder is a group, which its index defines", async () => {
  expect(await app(["db", "user", "add"])).toMatchObject({ stdout: "add main\n", stderr: "index\nadd\n" });
});

test("the help above a folder loads nothing in it", async () => {
  expect(await app(["--help"])).toMatchObject({ code: 0, stderr: "" });
});

test("a folder's help loads one level, and leaves out the files that are no commands", async () => {
  const { stdout, stderr } = await app(["db", "--help"]);
  expect(stdout).toMatch(/Commands:\n {2}dump +About dump\n {2}load +About load\n {2}user +Accounts\n\n/);
  expect(stderr.trim().split("\n").sort()).toEqual(["dump", "index", "load"]);
});

test("a broken module fails only its own command", async () => {
  const files = { "src/db/load.mjs": 'throw new Error("broken")' };
  expect((await app(["db", "--help"], files)).stdout).toContain("About dump");
  expect(await app(["db", "load"], files)).toMatchObject({ code: 1, stderr: "app: broken\n" });
});

test("a module that a folder would hide is reported", async () => {
  expect((await app(["db", "user"], { "src/db/user.js": module("user") })).stderr).toMatch(
    /user.js has the name of the folder beside it/,
  );
});

test("an index that was compiled to CommonJS defines its group", async () => {
  const files = {
    "src/db/index.cjs": 'exports.default = require("bosun").group({ run: () => "own" });',
  };
  expect((await app(["db"], files)).stdout).toBe("own\n");
});

test("a module that does not parse is named", async () => {
  const { stderr } = await app(["db", "load"], { "src/db/load.mjs": "export default )" });
  expect(stderr).toMatch(/^app: command "db load": Unexpected token/);
});

test("TypeScript in a folder is compiled where Node cannot run it, and shares one bosun", async () => {
  const cwd = tempProject({
    "main.js": `import { folder, program } from "bosun";
      await program({ name: "tool", commands: { tools: folder("commands") } }).main();`,
    "commands/_codes.ts": "export enum Code { Busy = 75 }",
    "commands/fail.ts": `import { command, CommandError } from "bosun"; import { Code } from "./_codes.js";
      export default command({ run(): never { throw new CommandError("busy", { exitCode: Code.Busy }); } });`,
  });
  expect(await node(["main.js", "tools", "fail"], { cwd })).toMatchObject({ code: 75, stderr: "tool: busy\n" });
});
