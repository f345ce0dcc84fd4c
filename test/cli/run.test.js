import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, contentsOf, MODULES, tempFolder, tempProject } from "../helpers/files.js";
import { node, start } from "../helpers/process.js";
import { skipOnWindows } from "../helpers/system.js";

const bosun = (cwd, ...args) => node([CLI, "run", "--quiet", ...args], { cwd });

const BOSUNFILE = `export default (app) => {
  app.task("default", { summary: "Say where", needs: "first" }, () => console.log(process.cwd()));
  app.task("first", ({ print }) => print("first"));
  app.task("stuck", (task, done) => {});
  app.task("outer", () => app.build("stuck"));
  app.register("a", (a) => a.register("b", (b) => b.task("go", ({ print, options }) => print(options.get("x")))));
};`;

test("the default task runs in the folder of the nearest bosunfile", async () => {
  const cwd = tempFolder({ "bosunfile.mjs": BOSUNFILE, "deep/er/x": "" });
  expect(await bosun(join(cwd, "deep/er"))).toMatchObject({ code: 0, stdout: `first\n${cwd}\n`, stderr: "" });
});

test("named tasks run in order, with --file and --set", async () => {
  const cwd = tempFolder({ "ci/other.mjs": BOSUNFILE });
  expect((await bosun(cwd, "-f", "ci/other.mjs", "a.b:go", "first", "--set", "x=1")).stdout).toBe("1\nfirst\n");
});

test("--list shows tasks", async () => {
  expect((await bosun(tempFolder({ "bosunfile.mjs": BOSUNFILE }), "--list")).stdout).toBe(
    "NAME     SUMMARY    NEEDS\ndefault  Say where  first\nfirst\nstuck\nouter\na.b:go\n",
  );
});

test.each([["--list"], ["--dry-run"]])("%s holds back what is written while tasks are defined", async (flag) => {
  const cwd = tempProject({
    "bosunfile.js": `import { write } from "bosun/tasks";
      export default async (app) => {
        await write("a", "x");
        app.task("default", "g").register("g", (g) => write("b", "x").then(() => g.task("default", [])));
      };`,
  });
  expect((await bosun(cwd, flag)).code).toBe(0);
  expect(readdirSync(cwd)).toEqual(["bosunfile.js", "node_modules", "package.json"]);
});

test.each(["stuck", "outer"])("a task that never signals completion is named, under %s", async (name) => {
  expect(await bosun(tempFolder({ "bosunfile.mjs": BOSUNFILE }), name)).toMatchObject({
    code: 1,
    stderr: 'bosun: task "stuck" never finished: it did not call its callback\n',
  });
});

test("a bosunfile that waits for ever as it loads is named", async () => {
  const { code, stderr } = await bosun(tempFolder({ "bosunfile.mjs": "await new Promise(() => {});" }));
  expect([code, stderr]).toEqual([1, expect.stringContaining("bosunfile.mjs never finished")]);
});

test("an unknown task is a usage error", async () => {
  expect(await bosun(tempFolder({ "bosunfile.mjs": BOSUNFILE }), "frist")).toMatchObject({
    code: 2,
    stderr: 'bosun: unknown task "frist". Did you mean "first"?\n',
  });
});

test("a TypeScript bosunfile may export an instance, and its dry run writes nothing", async () => {
  const cwd = tempProject({
    "bosunfile.ts": `import { tasks, write, type Tasks } from "bosun/tasks";
      const app: Tasks = tasks().task("default", () => write("out.txt", "x"));
      export default app;`,
  });
  expect(await bosun(cwd, "--dry-run")).toMatchObject({ code: 0, stdout: "create    out.txt\n" });
  expect(await bosun(cwd, "--dry-run")).toMatchObject({ code: 0, stdout: "create    out.txt\n" });
});

test.each([
  ["export default () => {\n  missing();\n};", ":2: missing is not defined"],
  ["export const a = 1;", ": its default export must be a function, or an instance of tasks()"],
])("a wrong bosunfile is named: %j", async (text, message) => {
  const cwd = tempFolder({ "bosunfile.mjs": text });
  expect(await bosun(cwd)).toMatchObject({ code: 1, stderr: `bosun: ${join(cwd, "bosunfile.mjs")}${message}\n` });
});

test("without a file it says so, but an installed generator runs", async () => {
  const cwd = tempFolder({
    "node_modules/generate-hi/index.js": 'module.exports = (app) => app.task("default", (t) => t.print("hi"));',
  });
  expect(await bosun(cwd)).toMatchObject({
    code: 2,
    stderr: `bosun: there is no bosunfile or basefile.js in ${cwd}, or above it\n`,
  });
  expect(await bosun(cwd, "hi")).toMatchObject({ code: 0, stdout: "hi\n" });
});

test("the project's own bosun runs in place of this one", async () => {
  const cwd = tempFolder({
    "bosunfile.mjs": BOSUNFILE,
    "node_modules/bosun/package.json": '{ "name": "bosun", "bin": { "bosun": "cli.js" } }',
    "node_modules/bosun/cli.js": 'console.log("local", process.argv.slice(2).join(" ")); process.exitCode = 5;',
  });
  expect(await bosun(cwd, "first")).toMatchObject({ code: 5, stdout: "local run --quiet first\n" });
});

test("an interrupt cancels the task, and the process ends by SIGINT", async () => {
  skipOnWindows("signals");
  const cwd = tempFolder({
    "bosunfile.mjs": `export default (app) => app.task("default", ({ signal, print }, done) => {
      const timer = setInterval(() => {}, 1000);
      signal.addEventListener("abort", () => { clearInterval(timer); print("cleaned up"); done(); });
      print("ready");
    });`,
  });
  const { child, until, ended } = start(process.execPath, [CLI, "run"], { cwd });
  await until("ready");
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ signal: "SIGINT", stdout: "ready\ncleaned up\n" });
});

describe("a basefile", () => {
  const BASEFILE = `module.exports = function (app, base) {
    app.task("default", function (cb) {
      console.log("task >", this.name, app.base === base);
      cb();
    });
    app.task("stuck", ["default"], function (cb) {});
    app.task("assets", function () { return app.copy("in/*", "out"); });
    app.register("gen", function (gen) {
      gen.register("sub", "./sub");
    });
  };`;
  const project = () =>
    tempFolder({
      "package.json": "{}",
      "basefile.js": BASEFILE,
      "sub.js": 'module.exports = function (app) { app.task("files", () => app.copy("in/*", "out")); };',
      "in/a": "new",
      "out/a": "edited",
    });

  test("prints what it does under the real base command", async () => {
    const cwd = project();
    const real = await node([join(MODULES, "base-app/bin/cli.js"), "--silent"], { cwd });
    expect([real.stdout, (await bosun(cwd)).stdout]).toEqual(["task > default true\n", "task > default true\n"]);
  });

  test("is listed", async () => {
    const names = JSON.parse((await bosun(project(), "--list", "--json")).stdout).map(({ name }) => name);
    expect(names).toEqual(["default", "stuck", "assets", "gen.sub:files"]);
  });

  test("has a task that never finishes named", async () => {
    expect(await bosun(project(), "stuck")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('task "stuck" never finished'),
    });
  });

  test.each([
    [["assets"], 0, "new"],
    [["assets", "--dry-run"], 0, "edited"],
    [["gen.sub:files"], 2, "edited"],
    [["gen.sub:files", "--force"], 0, "new"],
  ])("run with %j exits with %d and leaves %s", async (args, code, text) => {
    const cwd = project();
    expect([(await bosun(cwd, ...args)).code, contentsOf(join(cwd, "out"))]).toEqual([code, { a: text }]);
  });
});

test.each([
  ['{ message: "no quota" }', "no quota"],
  ["", "it gave no reason"],
])("a task that rejects with (%s) fails with a message", async (reason, message) => {
  const cwd = tempFolder({
    "bosunfile.mjs": `export default (app) => app.task("a", () => Promise.reject(${reason}));`,
  });
  expect(await bosun(cwd, "a")).toMatchObject({ code: 1, stderr: `bosun: task "a" failed: ${message}\n` });
});

test("a task that takes its callback first is told the order", async () => {
  const cwd = tempFolder({ "bosunfile.mjs": 'export default (app) => app.task("a", (cb) => cb());' });
  expect((await bosun(cwd, "a")).stderr).toBe(
    'bosun: task "a" failed: cb is not a function. A task takes (task, done); one that is written for Base needs a basefile.js\n',
  );
});

test("a basefile that exports neither a function nor an app is refused", async () => {
  const cwd = tempFolder({ "basefile.js": "module.exports = { build() {} };" });
  expect(await bosun(cwd, "build")).toMatchObject({
    code: 1,
    stderr: `bosun: ${join(cwd, "basefile.js")}: it must export a function, or an instance of base-app\n`,
  });
});

test("a basefile takes no --concurrency", async () => {
  const cwd = tempFolder({ "basefile.js": 'module.exports = (app) => { app.task("build", (cb) => cb()); };' });
  expect(await bosun(cwd, "build", "--concurrency=2")).toMatchObject({
    code: 2,
    stderr: "bosun: --concurrency needs a bosunfile: a basefile sets its own flow\n",
  });
});

test("a misspelt task of a basefile gets a near match", async () => {
  const cwd = tempFolder({ "basefile.js": 'module.exports = (app) => { app.task("build", (cb) => cb()); };' });
  expect(await bosun(cwd, "biuld")).toMatchObject({
    code: 2,
    stderr: 'bosun: unknown task "biuld". Did you mean "build"?\n',
  });
});
