import { execFile } from "node:child_process";
import {
  cpSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { publint } from "publint";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { brokenLinks } from "../../scripts/links.js";
import { MODULES, ROOT, tempFolder } from "../helpers/files.js";
import { node } from "../helpers/process.js";
import { openScreen } from "../helpers/screen.js";
import { IS_WINDOWS, IS_WINE, skipOnWine } from "../helpers/system.js";

const PATIENCE_MS = 300_000;
const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const dropIns = readdirSync(join(ROOT, "src/entries/compat")).map((file) => file.replace(".ts", ""));
const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .flatMap((path) => (path.endsWith("*") ? dropIns.map((name) => path.replace("*", name)) : path))
  .map((path) => `bosun${path.slice(1)}`);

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
  await promisify(execFile)(file, args, { cwd, env: Object.fromEntries(inherited), timeout: PATIENCE_MS }).catch(
    (error) => {
      throw new Error(error.message + error.stdout);
    },
  );
}

/** On Windows npm is a batch file, which only a shell can start. */
const npm = (args, cwd) =>
  IS_WINDOWS
    ? must(process.execPath, [join(dirname(process.execPath), "node_modules/npm/bin/npm-cli.js"), ...args], cwd)
    : must("npm", args, cwd);

const install = (source, cwd) => npm(["install", "--prefer-offline", "--no-audit", "--no-fund", source], cwd);

async function expectToRun(script, cwd) {
  expect(await node([script, "add", "1", "2"], { cwd }), script).toMatchObject({ code: 0, stdout: "2\nSUM\n  3\n" });
}

const installed = realpathSync(mkdtempSync(join(tmpdir(), "bosun-")));
const tarball = join(installed, `bosun-${manifest.version}.tgz`);

beforeAll(async () => {
  if (IS_WINE) return;
  await npm(["pack", "--ignore-scripts", "--pack-destination", installed], ROOT);
  writeFileSync(join(installed, "package.json"), FILES["package.json"]);
  await install(tarball, installed);
}, PATIENCE_MS);

beforeEach(() => skipOnWine("a package registry"));

afterAll(() => rmSync(installed, { recursive: true, force: true }));

test("publint has nothing to say of the tarball", async () => {
  const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer }, strict: true });
  expect(messages).toEqual([]);
});

test(
  "every entry's types are found, and describe the kind of module that it is",
  async () => {
    const attw = join(MODULES, "@arethetypeswrong/cli/dist/index.js");
    await must(
      process.execPath,
      [attw, tarball, "--no-definitely-typed", "--format", "table-flipped", "--entrypoints", ...entries],
      installed,
    );
  },
  PATIENCE_MS,
);

test("the manual is installed, and its links work there", () => {
  const folder = join(installed, "node_modules/bosun");
  const pages = readdirSync(folder, { recursive: true }).filter((file) => /^(?!node_modules).*\.md$/.test(file));
  expect(pages).toContain(join("docs", "README.md"));
  expect(brokenLinks(folder, pages)).toEqual([]);
});

test("an install is at most 25 packages and 8 MB, with no install script and no native code", () => {
  const modules = join(installed, "node_modules");
  const packages = Object.entries(JSON.parse(readFileSync(join(modules, ".package-lock.json"), "utf8")).packages);
  const files = readdirSync(modules, { recursive: true }).filter((file) => lstatSync(join(modules, file)).isFile());

  expect(packages.map(([path]) => path)).toContain("node_modules/bosun");
  expect(packages.length).toBeLessThanOrEqual(25);
  expect(files.reduce((bytes, file) => bytes + lstatSync(join(modules, file)).size, 0)).toBeLessThanOrEqual(8_000_000);
  expect(packages.filter(([, { hasInstallScript }]) => hasInstallScript)).toEqual([]);
  expect(files.filter((file) => /\.(node|gyp)$/.test(file))).toEqual([]);
});

test(
  "the installed tarball runs from ESM, from CommonJS and through tsc",
  async () => {
    // A folder inside the installation, so that what it adds is not measured.
    const cwd = join(installed, "user");
    const everyEntry = entries.map((entry, at) => `import type * as entry${at} from "${entry}";\n`).join("");
    const typed = ESM + everyEntry + MISTYPED;
    cpSync(tempFolder({ ...FILES, "typed.mts": typed, "typed.cts": typed }), cwd, { recursive: true });
    cpSync(join(ROOT, "test/core/types/exported.ts"), join(cwd, "exported.mts"));
    mkdirSync(join(cwd, "node_modules/@types"), { recursive: true });
    symlinkSync(join(MODULES, "@types/node"), join(cwd, "node_modules/@types/node"), "junction");
    const tsc = join(MODULES, "typescript/bin/tsc");
    const settings = ["--strict", "--declaration", "--module", "nodenext"];
    await must(process.execPath, [tsc, ...settings, "typed.mts", "typed.cts", "exported.mts"], cwd);

    for (const script of ["app.mjs", "app.cjs", "typed.mjs", "typed.cjs"]) await expectToRun(script, cwd);
  },
  PATIENCE_MS,
);

test("the example plugin, compiled against the tarball alone, keeps state in a session and changes the prompt", async () => {
  const cwd = join(installed, "plugin");
  cpSync(join(ROOT, "examples/ticket-plugin/src"), cwd, { recursive: true });
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  const types = ["--types", "node", "--typeRoots", join(MODULES, "@types")];
  const tsc = join(MODULES, "typescript/bin/tsc");
  await must(process.execPath, [tsc, "--strict", "--module", "nodenext", ...types, "main.ts"], cwd);

  const screen = openScreen(process.execPath, ["main.js"], { cwd, env: { HOME: tempFolder() } });
  await screen.until(/shop>$/);
  screen.type("restart\rticket OPS-17\rrestart\rexit\r");
  await screen.ended;
  expect(screen.text().slice(screen.text().indexOf("shop> restart")).split("\n")).toEqual([
    "shop> restart",
    "% name a change ticket first, as in: ticket OPS-17",
    "shop> ticket OPS-17",
    "[OPS-17] shop> restart",
    "restarted",
    "[OPS-17] shop> exit",
    "OPS-17: 1 changes",
  ]);
});

test("the tarball has no script that npm would warn of", () => {
  const { scripts } = JSON.parse(readFileSync(join(installed, "node_modules/bosun/package.json"), "utf8"));
  expect(["preinstall", "install", "postinstall", "prepare"].filter((name) => name in scripts)).toEqual([]);
});

test("on a Node that is too old, every entry says which it needs", async () => {
  const script = `delete process.getBuiltinModule;
    for (const entry of ${JSON.stringify(entries)}) await import(entry).catch((error) => console.log(error.message));`;
  const message = `bosun needs Node ^20.19 || >=22.12, and this is ${process.version}. Install a later one\n`;
  const { stdout } = await node(["--input-type=module", "-e", script], { cwd: installed });
  expect(stdout).toBe(message.repeat(entries.length));
});
