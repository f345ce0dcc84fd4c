import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "./support/files.js";
import { node, run } from "./support/process.js";
import { testWith } from "./support/system.js";

const PATIENCE_MS = 300_000;
const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

const BODY = `
const add = command({ args: { terms: t.int({ multiple: true }) }, run: ({ terms }) => [{ sum: terms.reduce((a, b) => a + b) }] });
const app = program({ name: "sum", commands: { add } });
invoke(app, "add 1 x").then(({ code }) => console.log(code)).then(() => app.main());
`;
const ESM = `import { command, program, t } from "bosun"; import { invoke } from "bosun/testing"; ${BODY}`;
const CJS = `const { command, program, t } = require("bosun"); const { invoke } = require("bosun/testing"); ${BODY}`;
const MISTYPED = "// @ts-expect-error\nt.int({ default: 'one' });";
const FILES = { "package.json": '{ "private": true }', "app.mjs": ESM, "app.cjs": CJS };

/** Runs a program that must succeed. npm's own variables are left out: they would point it at this project. */
async function must(file, args, cwd) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(config_(local_)?prefix|package|lifecycle)|GIT_)/.test(name),
  );
  const result = await run(file, args, { cwd, env: Object.fromEntries(inherited) });
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result.stdout;
}

const install = (source, cwd) => must("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", source], cwd);

/** The development packages that these sources name. npm would spend most of the test installing the others. */
function buildDependencies(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((file) => /\.[jt]s$/.test(file));
  const code = files.map((file) => readFileSync(join(folder, file), "utf8")).join("");
  const isNeeded = ([name]) =>
    name.startsWith("@types/") || new RegExp(`(from |import\\(|resolve\\()"${name}["/]`).test(code);
  return Object.fromEntries(Object.entries(manifest.devDependencies).filter(isNeeded));
}

async function expectToRun(script, cwd) {
  expect(await node([script, "add", "1", "2"], { cwd }), script).toMatchObject({ code: 0, stdout: "2\nSUM\n  3\n" });
}

test(
  "the tarball installs into an empty folder, and runs from ESM, from CommonJS and through tsc",
  async () => {
    const cwd = tempFolder({ ...FILES, "typed.mts": ESM + MISTYPED, "typed.cts": ESM + MISTYPED });
    // Some versions of npm run `prepare` in spite of --ignore-scripts, so it packs a copy that cannot rebuild dist/.
    const copy = tempFolder({ "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
    for (const path of manifest.files) cpSync(join(ROOT, path), join(copy, path), { recursive: true });
    await must("npm", ["pack", "--ignore-scripts", "--pack-destination", cwd], copy);
    await install(`./bosun-${manifest.version}.tgz`, cwd);

    mkdirSync(join(cwd, "node_modules/@types"), { recursive: true });
    symlinkSync(join(ROOT, "node_modules/@types/node"), join(cwd, "node_modules/@types/node"), "junction");
    const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
    await must(process.execPath, [tsc, "--strict", "--module", "nodenext", "typed.mts", "typed.cts"], cwd);

    for (const script of ["app.mjs", "app.cjs", "typed.mjs", "typed.cjs"]) await expectToRun(script, cwd);
  },
  PATIENCE_MS,
);

testWith("git")(
  "it installs from a git URL, which builds it",
  async () => {
    const clone = tempFolder();
    const sources = [
      "package.json",
      "package-lock.json",
      ".npmrc",
      ".gitignore",
      "tsconfig.json",
      "scripts",
      "src",
      "examples",
    ];
    const filter = (path) => !/[\\/](dist|node_modules)$/.test(path);
    for (const path of sources) cpSync(join(ROOT, path), join(clone, path), { recursive: true, filter });
    writeFileSync(
      join(clone, "package.json"),
      JSON.stringify({ ...manifest, devDependencies: buildDependencies(clone) }),
    );
    const settings = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"].flatMap((one) => [
      "-c",
      one,
    ]);
    for (const step of [["init"], ["add", "."], ["commit", "-m", "Copy"]])
      await must("git", [...settings, ...step], clone);

    const cwd = tempFolder(FILES);
    await install(`git+${pathToFileURL(clone)}`, cwd);
    await expectToRun("app.mjs", cwd);
    expect(existsSync(join(cwd, "node_modules/bosun/dist/index.d.ts"))).toBe(true);
  },
  PATIENCE_MS,
);
