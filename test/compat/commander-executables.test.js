import { chmodSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addPackage, tempProject } from "../helpers/files.js";
import { node, start } from "../helpers/process.js";
import { IS_WINDOWS, IS_WINE, skipOnWindows } from "../helpers/system.js";

const ECHO =
  "console.log(require('path').basename(__filename), process.argv.slice(2), process.execArgv); process.exitCode = 3;";

/** The program is started through a link, where one can be made. */
const PM = IS_WINE ? "bin/pm.js" : "pm";

function project() {
  const cwd = tempProject({
    "package.json": "{}",
    "bin/pm.js": `
      const program = require(process.env.PACKAGE ?? "bosun/compat/commander").option("-c, --config <file>");
      program.command("install [name]", "Install").alias("i").command("list", "List", { isDefault: !!process.env.DEFAULT });
      for (const name of ["gone", "shell", "locked", "killed", "wait"]) program.command(name, "Other", { noHelp: true });
      program.command("local").action(() => console.log("local"));
      program.parse(process.argv);`,
    "bin/pm-install.js": ECHO,
    "bin/pm-list.js": ECHO,
    "bin/pm-shell": '#!/bin/sh\necho shell "$@"\n',
    "bin/pm-locked": "#!/bin/sh\n",
    "bin/pm-killed.js": "process.kill(process.pid, 'SIGKILL');",
    "bin/pm-wait.js":
      "process.on('SIGTERM', () => process.exit(7)); setTimeout(() => {}, 30000); console.log('ready');",
  });
  chmodSync(join(cwd, "bin/pm-shell"), 0o755);
  if (!IS_WINE) symlinkSync(join(cwd, "bin/pm.js"), join(cwd, "pm"));
  addPackage(cwd, "commander2");
  return cwd;
}

test.each([
  ["-c x i a -z b", {}, "pm-install.js [ 'a', '-z', 'b' ] [ '--no-warnings' ]"],
  ["help install", {}, "pm-install.js [ '--help' ]"],
  ["", {}, "help [cmd]"],
  ["help", {}, "install|i [name]"],
  ["shell 1", {}, "shell 1"],
  ["local", {}, "local"],
  ["gone", {}, "pm-gone(1) does not exist"],
  ["locked", {}, "not executable"],
  ["other 1", { DEFAULT: "1" }, "pm-list.js [ 'other', '1' ]"],
])("through a link, pm %s does what it does on commander 2.20", async (line, env, text) => {
  const cwd = project();
  const args = ["--no-warnings", PM, ...(line ? line.split(" ") : [])];
  const [ours, original] = await Promise.all([
    node(args, { cwd, env }),
    node(args, { cwd, env: { ...env, PACKAGE: "commander2" } }),
  ]);
  // On Windows the original drops Node's flags.
  if (IS_WINDOWS) original.stdout = original.stdout.replace("] []", "] [ '--no-warnings' ]");
  expect(ours).toEqual(original);
  // On Windows, both give every subcommand to Node.
  if (/^(shell|gone|locked)/.test(line)) skipOnWindows("sh");
  expect(ours.stdout + ours.stderr).toContain(text);
});

test("a subcommand that is killed gives exit code 137", async () => {
  skipOnWindows("signals");
  expect((await node([PM, "killed"], { cwd: project() })).code).toBe(137);
});

test("SIGTERM reaches the subcommand", async () => {
  skipOnWindows("signals");
  const { child, until, ended } = start(process.execPath, [PM, "wait"], { cwd: project() });
  await until("ready");
  child.kill("SIGTERM");
  expect((await ended).code).toBe(7);
});

test("once an action has run, no executable does", async () => {
  expect(await node([PM, "local", "i"], { cwd: project(), env: { DEFAULT: "1" } })).toMatchObject({
    code: 0,
    stdout: "local\n",
  });
});
