import { readFileSync } from "node:fs";
import { join } from "node:path";
import App from "bosun/compat/base-app";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "../helpers/files.js";
import { node } from "../helpers/process.js";

// Generators in the manner of those that are published for the generate app.
const published = (name, code) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, keywords: ["generategenerator"] }),
  [`node_modules/${name}/index.js`]: `module.exports = (app) => { if (app.isApp) { ${code} } };`,
});
const FILES = {
  "package.json": "{}",
  ...published(
    "generate-nvmrc",
    `const rename = (file) => { file.basename = ".nvmrc"; return app.cwd; };
    app.task("default", () => app.src("nvmrc", { cwd: __dirname }).pipe(app.conflicts(app.cwd)).pipe(app.dest(rename)));`,
  ),
  "node_modules/generate-nvmrc/nvmrc": "22",
  ...published("generate-early", 'app.engine("*", String);'),
  ...published("generate-late", 'app.task("default", (done) => app.ask("name", done));'),
};
const BASEFILE = { "basefile.js": "module.exports = () => {};" };

const bosun = (cwd, ...args) => node([join(ROOT, "dist/cli.mjs"), "run", "--quiet", ...args], { cwd });
const nvmrcIn = (cwd) => readFileSync(join(cwd, ".nvmrc"), "utf8");

test.each([
  [{}, [], 0, "22"],
  [{ ".nvmrc": "18" }, [], 2, "18"],
  [{ ".nvmrc": "18" }, ["--force"], 0, "22"],
])("one that copies files, over %j with %j, exits with %d and leaves %s", async (files, args, code, text) => {
  const cwd = tempFolder({ ...FILES, ...BASEFILE, ...files });
  expect([(await bosun(cwd, "nvmrc", ...args)).code, nvmrcIn(cwd)]).toEqual([code, text]);
});

test("in code, conflicts keeps a changed file until overwrite is set", async () => {
  const cwd = tempFolder({ ...FILES, ".nvmrc": "18" });
  const app = new App({}, { cwd });
  await expect(app.generate("nvmrc")).rejects.toThrow(".nvmrc exists with other contents");
  expect(nvmrcIn(cwd)).toBe("18");
  await app.generate("nvmrc", { overwrite: true });
  expect(nvmrcIn(cwd)).toBe("22");
});

test.each([
  ["early", "app.engine"],
  ["late", "app.ask"],
])("generate-%s, which calls %s, is said to need the generate app", async (name, method) => {
  expect(await bosun(tempFolder({ ...FILES, ...BASEFILE }), name)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`${method} is not a function. generate-${name} is written for the generate app`),
  });
});

test("without a basefile, one is asked for", async () => {
  expect((await bosun(tempFolder(FILES), "nvmrc")).stderr).toContain(
    'generator "nvmrc" defined no tasks here. One that is written for Base needs a basefile.js',
  );
});

test("under bosun run, a missing task is an error", async () => {
  expect(await bosun(tempFolder({ ...FILES, ...BASEFILE }), "nvmrc:other")).toMatchObject({
    code: 2,
    stderr: 'bosun: Cannot find task: "other" in generator: "nvmrc"\n',
  });
});
