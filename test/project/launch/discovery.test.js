import { chmodSync, chownSync, lchownSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { findConfig, findProject } from "bosun/launch";
import { describe, expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { testWith } from "../../helpers/system.js";

const name = "hacker";

test("the nearest config is found upward, in any letter case", async () => {
  const root = tempFolder({ "hackerfile.js": "", "é x/HackerFile.YAML": "n: 1", "é x/a/b/c/keep": "" });
  const cwd = join(root, "é x/a/b/c");
  const project = await findProject({ name, cwd });
  expect(project).toMatchObject({ cwd, configPath: join(root, "é x/HackerFile.YAML"), configBase: join(root, "é x") });
  expect(await project.load()).toEqual({ n: 1 });
});

test("a folder with the config's name is passed over", async () => {
  const cwd = tempFolder({ "hackerfile.js/keep": "", "hackerfile.json": "{}" });
  expect((await findProject({ name, cwd })).configPath).toBe(join(cwd, "hackerfile.json"));
});

test("a project without a config loads as empty", async () => {
  const project = await findProject({ name, cwd: tempFolder() });
  expect([project.configPath, project.local, await project.load()]).toEqual([undefined, undefined, {}]);
});

test("an explicit configPath sets the cwd, unless that is explicit too", async () => {
  const root = tempFolder({ "shared/x.json": "{}", "work/hackerfile.js": "" });
  const configPath = join(root, "shared/x.json");
  expect(await findProject({ name, configPath })).toMatchObject({ configPath, cwd: join(root, "shared") });
  const cwd = join(root, "work");
  expect(await findProject({ name, configPath, cwd })).toMatchObject({ configPath, cwd });
});

test("an explicit path that is not there is an error", async () => {
  const root = tempFolder();
  await expect(findProject({ name, configPath: join(root, "x.js") })).rejects.toThrow("x.js: no such file");
  await expect(findProject({ name, cwd: join(root, "gone") })).rejects.toThrow("gone: no such folder");
});

test("searchPaths are tried after the working folder", async () => {
  const root = tempFolder({ "hackerfile.js": "" });
  expect(await findProject({ name, searchPaths: [root] })).toMatchObject({ cwd: root });
});

test.each([
  [{ name: ".hacker" }, undefined],
  [{ name: ".hacker", findUp: true }, "work/.hacker.toml"],
  [{ name: ".hacker", path: "~" }, "home/.hackerrc"],
  [{ name: ".hacker", cwd: "~", extensions: [".json"] }, undefined],
  [{ name: "x", path: "conf", findUp: true }, "work/conf/x.yml"],
  [{ name: "caf\u00e9" }, "work/sub/cafe\u0301.json"],
  [{ name: "hacker" }, undefined],
  [{ packageKey: "hacker", findUp: true }, "work/package.json"],
  ["../conf/x.yml", "work/conf/x.yml"],
  ["~/.hackerrc", "home/.hackerrc"],
])("the location %j finds %s", async (location, found) => {
  const root = tempFolder({
    "home/.hackerrc": "",
    "work/.hacker.toml": "",
    "work/conf/x.yml": "",
    "work/package.json": '\ufeff{ "hacker": {} }',
    "work/sub/package.json": "{ broken",
    "work/sub/hacker": "#!/bin/sh",
    "work/sub/cafe\u0301.json": "",
  });
  const options = { cwd: join(root, "work/sub"), env: { HOME: join(root, "home") } };
  expect(await findConfig(location, options)).toBe(found && join(root, found));
});

test("extra config files merge, the first winning", async () => {
  const cwd = tempFolder({ "a.yaml": "x: { a: 1 }", "b.yaml": "x: { a: 2, b: 2 }" });
  expect(await findProject({ name, cwd, configFiles: ["a", "gone", "b"] })).toMatchObject({
    configFiles: [join(cwd, "a.yaml"), undefined, join(cwd, "b.yaml")],
    settings: { x: { a: 1, b: 2 } },
  });
});

test("an extra config redirects the main one and adds preloads, from its own folder", async () => {
  const cwd = tempFolder({
    ".hackerrc": "extends: ./conf/base.yaml",
    "conf/base.yaml": "hackerfile: ./main.js\npreload: [./setup.js, pkg, first]",
    "conf/main.js": "",
    "hackerfile.js": "",
  });
  expect(await findProject({ name, cwd, preload: "first", configFiles: [".hackerrc"] })).toMatchObject({
    configPath: join(cwd, "conf/main.js"),
    preload: ["first", join(cwd, "conf/setup.js"), "pkg"],
  });
});

test("a redirection to nothing names the file that says it", async () => {
  const cwd = tempFolder({ ".hackerrc": "hackerfile: gone.js" });
  await expect(findProject({ name, cwd, configFiles: [".hackerrc"] })).rejects.toThrow(
    `.hackerrc: "hackerfile" names ${join(cwd, "gone.js")}, which is not a file`,
  );
});

test("the local install is found, and a package.json with a byte-order mark is read", async () => {
  const root = tempFolder({
    "app/hackerfile.js": "",
    "node_modules/hacker/package.json":
      '\ufeff{ "name": "hacker", "version": "2.0.0", "main": "lib", "bin": "cli.js" }',
    "node_modules/hacker/lib/index.js": "",
    "node_modules/hacker/cli.js": "",
  });
  const folder = join(root, "node_modules/hacker");
  expect((await findProject({ name, cwd: join(root, "app") })).local).toMatchObject({
    folder,
    manifest: { version: "2.0.0" },
    main: join(folder, "lib/index.js"),
    bin: join(folder, "cli.js"),
    isOwnRepository: false,
  });
});

test("the command knows its own repository", async () => {
  const root = tempFolder({
    "package.json": '{ "name": "hacker", "exports": { ".": { "import": "./x.mjs" } } }',
    "x.mjs": "",
    "test/keep": "",
  });
  const { local } = await findProject({ name, cwd: join(root, "test") });
  expect(local).toMatchObject({ folder: root, main: join(root, "x.mjs"), bin: undefined, isOwnRepository: true });
});

describe("another user's file", () => {
  const asRoot = testWith("root, to give a file away", '[ "$(id -u)" = 0 ]');
  const OTHER = 12345;

  function plant(files, given, mode = 0o1777) {
    const root = tempFolder({ "hackerfile.json": "{}", "open/mine/keep": "", ...files });
    chmodSync(join(root, "open"), mode);
    if (given) chownSync(join(root, given), OTHER, OTHER);
    const events = [];
    return { root, events, options: { name, cwd: join(root, "open/mine"), onEvent: (event) => events.push(event) } };
  }

  asRoot("is passed over in a world-writable folder, with an event", async () => {
    const { root, events, options } = plant({ "open/hackerfile.js": "" }, "open/hackerfile.js");
    expect((await findProject(options)).configPath).toBe(join(root, "hackerfile.json"));
    expect(events).toMatchObject([{ type: "untrusted", file: join(root, "open/hackerfile.js") }]);
  });

  asRoot("is not run as an extra config either", async () => {
    const { options } = plant({ "open/conf/x.js": 'throw new Error("ran")' }, "open/conf");
    const project = await findProject({ ...options, configFiles: [{ path: "conf", name: "x", findUp: true }] });
    expect(project.configFiles).toEqual([undefined]);
  });

  asRoot("is passed over when it is a link to a file of ours", async () => {
    const { root, options } = plant({ "other.js": "" });
    symlinkSync(join(root, "other.js"), join(root, "open/hackerfile.js"));
    lchownSync(join(root, "open/hackerfile.js"), OTHER, OTHER);
    expect((await findProject(options)).configPath).toBe(join(root, "hackerfile.json"));
  });

  asRoot("is not a local install", async () => {
    const files = { "open/node_modules/hacker/package.json": "{}", "open/mine/hackerfile.js": "" };
    expect((await findProject(plant(files, "open/node_modules").options)).local).toBeUndefined();
  });

  asRoot("is used in an ordinary folder, and wherever it is named", async () => {
    const closed = plant({ "open/hackerfile.js": "" }, "open/hackerfile.js", 0o755);
    expect((await findProject(closed.options)).configBase).toBe(join(closed.root, "open"));
    const { root, options } = plant({ "open/x.js": "exports.n = 1" }, "open/x.js");
    expect(await (await findProject({ ...options, configPath: join(root, "open/x.js") })).load()).toEqual({ n: 1 });
  });
});
