import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { CLI, MODULES, ROOT, slashed, tempFolder } from "../helpers/files.js";
import { node, run } from "../helpers/process.js";
import { testWith } from "../helpers/system.js";

const bosun = (cwd, ...args) => node([CLI, "new", ...args], { cwd });

/** Packs bosun and unpacks it into a project. The other packages are links to ours, so that no registry is needed. */
async function install(project, env) {
  // Some versions of npm run "prepare" even with --ignore-scripts, and that would rebuild dist/ under other tests.
  const source = tempFolder({ "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  cpSync(join(ROOT, "dist"), join(source, "dist"), { recursive: true });
  const packed = await run("npm", ["pack", "--ignore-scripts", "--silent"], { cwd: source, env });
  const modules = join(project, "node_modules");
  mkdirSync(join(modules, "bosun"), { recursive: true });
  await run("tar", ["-xzf", join(source, packed.stdout.trim()), "--strip-components=1", "-C", join(modules, "bosun")]);
  const own = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));
  for (const name of [...Object.keys({ ...manifest.dependencies, ...own.devDependencies }), ".bin/tsc"]) {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(join(MODULES, name), join(modules, name));
  }
}

for (const flags of [[], ["--shell", "--daemon"]]) {
  testWith("tar")(`a new program passes its own tests, on the packed bosun [${flags}]`, async () => {
    const cwd = tempFolder();
    const env = { HOME: cwd, npm_config_offline: "true", npm_config_update_notifier: "false" };
    expect((await bosun(cwd, "my-tool", ...flags)).code).toBe(0);
    const project = join(cwd, "my-tool");
    await install(project, env);
    expect(await run("npm", ["test"], { cwd: project, env })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/pass 2\n/),
    });
    const words = flags.length ? ["shell"] : ["greet", "you", "--loud"];
    const { stdout } = await node(["dist/src/main.js", ...words], { cwd: project, env, input: "greet you --loud\n" });
    expect(stdout).toBe("HELLO, YOU!\n");
  });
}

test("a new program does not ask the registry for bosun", async () => {
  const cwd = tempFolder();
  await bosun(cwd, "tool");
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(cwd, "tool/package.json"), "utf8"));
  expect(Object.keys({ ...dependencies, ...devDependencies })).toEqual(["@types/node", "typescript"]);
});

test("a dry run lists the files and writes none", async () => {
  const cwd = tempFolder();
  const { stdout } = await bosun(cwd, "tool", "--dry-run");
  expect(slashed(stdout)).toContain("create    tool/src/app.ts\n");
  expect(readdirSync(cwd)).toEqual([]);
});

test("a changed file is kept, unless --force is given", async () => {
  const cwd = tempFolder();
  const file = join(cwd, "tool/src/app.ts");
  await bosun(cwd, "tool");
  writeFileSync(file, "mine");
  expect(await bosun(cwd, "tool")).toMatchObject({
    code: 2,
    stderr: `bosun: cannot ask "Overwrite ${join("tool/src/app.ts")}?" without a terminal. Pass --force\n`,
  });
  expect(readFileSync(file, "utf8")).toBe("mine");
  await bosun(cwd, "tool", "--force");
  expect(readFileSync(file, "utf8")).toContain('name: "tool"');
});

test.each(["My Tool", 'a"b', ""])("the name %j is refused", async (name) => {
  const cwd = tempFolder();
  expect([(await bosun(cwd, name)).code, readdirSync(cwd)]).toEqual([2, []]);
});
