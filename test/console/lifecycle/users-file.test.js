import { readFileSync } from "node:fs";
import { join } from "node:path";
import { daemon } from "bosun/daemon";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempFolder, tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { lab } from "../shell/lab.js";

async function list(text) {
  const cwd = tempProject({
    "app/users.json": text,
    "app.js": `import { program } from "bosun";
      import { daemon } from "bosun/daemon";
      await program({ name: "app", commands: {}, plugins: [daemon()] }).main();`,
  });
  const { stdout, stderr } = await node(["app.js", "daemon", "user", "list"], { cwd, env: { XDG_STATE_HOME: cwd } });
  return { stdout, stderr: stderr.replace(join(cwd, "app/"), "") };
}

test("a users file may have comments and trailing commas", async () => {
  const { stdout } = await list('// staff\r\n{ "version": 1, "users": { "ann": { "role": "viewer", }, }, }');
  expect(stdout).toMatch(/^ann +viewer/m);
});

test.each([
  ['{ "version": 1\n"users": {} }', '2: expected ","'],
  ['{ "version": 1,\r\n\r\n“users”: {} }', "3: found a curly quote “ (U+201C); type a plain one"],
  ['{ "version": 1, "users": {\n"ann": { "role": "viewer", "role": "admin" } } }', '2: the key "role" appears twice'],
])("the fault in %j has its line", async (text, problem) => {
  expect((await list(text)).stderr).toBe(`app: cannot read users.json:${problem}\n`);
});

test("adding and removing users keeps the file's comments", async () => {
  const state = tempFolder({ "lab/users.json": '// staff\n{ "version": 1, "users": { "ann": {}, "bob": {}, } }' });
  const run = (words) =>
    invoke(lab({ plugins: [daemon()] }), `daemon user ${words}`, { env: { XDG_STATE_HOME: state }, stdin: "word" });
  for (const words of ["add cat", "remove ann"]) expect((await run(words)).code).toBe(0);
  expect((await run("list")).value.map(({ name }) => name)).toEqual(["bob", "cat"]);
  expect(readFileSync(join(state, "lab/users.json"), "utf8")).toMatch(/^\/\/ staff\n/);
});
