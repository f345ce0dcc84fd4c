import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { addPackage, MODULES, ROOT, slashed, tempFolder, tempProject } from "../helpers/files.js";
import { node, start } from "../helpers/process.js";
import { IS_WINDOWS, skipOnWindows } from "../helpers/system.js";

const EVENTS = ["preload:before", "preload:success", "preload:failure", "loader:success", "loader:failure", "respawn"];

/** A project whose command uses the Liftoff that LIFTOFF names, and prints its events. */
function project(body, files = {}) {
  return tempProject({
    "package.json": "{}",
    "cli.js": `
      const Liftoff = require(process.env.LIFTOFF ?? "bosun/compat/liftoff");
      const make = (settings, events = ${JSON.stringify(EVENTS)}) => {
        const cli = new Liftoff({ name: "hacker", ...settings });
        // The parent and its child write in no fixed order.
        for (const event of events) cli.on(event, (first) => console[event === "respawn" ? "error" : "log"](event, first));
        return cli;
      };
      function report(env, argv) { console.log(this instanceof Liftoff, process.title, process.execArgv, argv.slice(2)); }
      ${body}`,
    ...files,
  });
}

/** Runs a project with the adapter, and checks that the real Liftoff does the same. */
async function runBoth(cwd, args = []) {
  const [ours, real] = await Promise.all(
    [{}, { LIFTOFF: join(MODULES, "liftoff") }].map((env) => node(["cli.js", ...args], { cwd, env })),
  );
  expect(ours).toEqual(real);
  return ours;
}

test("preloads and the config's loader run before the callback, with their events", async () => {
  const body = `
    const cli = make({ extensions: { ".up": ["absent", { module: "hook", register: (hook) => hook(".up") }] } });
    cli.prepare({ preload: ["./one", "gone", "./one"] }, (env) => cli.execute(env, () => console.log(require(env.configPath))));
    console.log("later");`;
  const hook = "module.exports = (ending) => { require.extensions[ending] = (m) => { m.exports = 'loaded'; }; };";
  const { stdout } = await runBoth(project(body, { "one.js": "", "hackerfile.up": "", "node_modules/hook.js": hook }));
  expect(stdout.trimEnd().split("\n")).toEqual([
    "later",
    "preload:before ./one",
    "preload:success ./one",
    "preload:before gone",
    "preload:failure gone",
    "loader:success hook",
    "loaded",
  ]);
});

test("each loader that fails is reported when none works", async () => {
  const body =
    'const cli = make({ extensions: { ".up": ["a", "b"] } }); cli.prepare({}, (env) => cli.execute(env, () => {}));';
  expect((await runBoth(project(body, { "hackerfile.up": "" }))).stdout).toBe("loader:failure a\nloader:failure b\n");
});

test("v8flags and forced flags respawn, and the exit code comes back", async () => {
  const body = `
    const cli = make({ v8flags: (done) => done(null, ["--stack-size", "--harmony"]) });
    cli.prepare({}, (env) => cli.execute(env, "--expose-gc", function (...all) { report.apply(this, all); process.exit(4); }));`;
  const given = "[ '--expose-gc', '--stack-size=900', '--harmony' ] [ 'go' ]\n";
  // On Windows a process's title is that of its console's window, and there may be none.
  const stdout = IS_WINDOWS ? expect.stringContaining(given) : `true hacker ${given}`;
  expect(await runBoth(project(body), ["--harmony", "go", "--stack-size=900"])).toMatchObject({
    code: 4,
    stdout,
    stderr: "respawn [ '--expose-gc', '--stack-size=900', '--harmony' ]\n",
  });
});

test("a completion request goes to completions, not to the callback", async () => {
  const body =
    'const cli = make({ completions: console.log }); cli.prepare({ completion: "zsh" }, (env) => cli.execute(env, report));';
  expect((await runBoth(project(body))).stdout).toBe("zsh\n");
});

test("the older launch() takes require and a function of forced flags, and emits the older events", async () => {
  const body = `
    make({}, ["require", "requireFail"]).launch(
      { require: ["./one", "gone"], forcedFlags: (env) => (env.configPath ? [] : "--expose-gc") },
      (env) => console.log(env.require, typeof gc),
    );`;
  const { stdout } = await node(["cli.js"], { cwd: project(body, { "one.js": "" }) });
  expect(stdout).toBe("require ./one\nrequireFail gone\n[ './one', 'gone' ] function\n");
});

test("SIGTERM reaches the respawned child", async () => {
  skipOnWindows("signals");
  const wait = 'setTimeout(() => {}, 30_000); process.on("SIGTERM", () => process.exit(9)); console.log("ready");';
  const cwd = project(`make({}).launch({ forcedFlags: ["--expose-gc"] }, () => { ${wait} });`);
  const launcher = start(process.execPath, ["cli.js"], { cwd });
  await launcher.until("ready");
  launcher.child.kill("SIGTERM");
  expect((await launcher.ended).code).toBe(9);
});

describe("the real gulp-cli, with the adapter installed as its liftoff", () => {
  const GULPFILE = "exports.build = async () => console.log('built in', process.cwd(), typeof gc, globalThis.mark);";

  async function gulp(files, args) {
    const root = tempFolder({ "app/a/b/keep": "", "home/keep": "", ...files });
    const modules = join(root, "global/node_modules");
    cpSync(join(MODULES, "gulp-cli"), join(modules, "gulp-cli"), { recursive: true });
    const adapter = JSON.stringify(join(ROOT, "dist/compat-liftoff.mjs"));
    writeFileSync(join(modules, "liftoff.js"), `console.log("adapter"); module.exports = require(${adapter});`);
    addPackage(join(root, "app"), "gulp");
    const options = { cwd: join(root, "app/a/b"), env: { HOME: join(root, "home"), NODE_PATH: MODULES } };
    const { code, stdout } = await node([join(modules, "gulp-cli/bin/gulp.js"), ...args], options);
    expect(stdout).toContain("adapter\n");
    return { code, stdout: slashed(stdout.replaceAll(root, "")) };
  }

  test("runs a task of the gulpfile above", async () => {
    const { code, stdout } = await gulp({ "app/Gulpfile.js/index.js": GULPFILE }, ["build"]);
    expect([code, stdout]).toEqual([0, expect.stringContaining("built in /app undefined undefined")]);
  });

  test("follows a .gulp file's gulpfile, preload and node flags", async () => {
    const files = {
      "app/.gulp.js": 'module.exports = { gulpfile: "tasks.cjs", preload: "./mark", nodeFlags: ["--expose-gc"] };',
      "app/tasks.cjs": GULPFILE,
      "app/mark.js": 'globalThis.mark = "preloaded";',
    };
    const { code, stdout } = await gulp(files, ["build"]);
    expect([code, stdout]).toEqual([0, expect.stringContaining("built in /app function preloaded")]);
  });
});
