import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { tempFolder, tempProject } from "../helpers/files.js";
import { node, run } from "../helpers/process.js";
import { skipOnWindows } from "../helpers/system.js";

const APP = `import { command, program, t } from "bosun";
  import { daemon } from "bosun/daemon";
  import { config } from "bosun/launch";
  import { shell } from "bosun/shell";
  const hi = command({ options: { name: t.string({ default: "you" }) }, run: ({ name }) => "hi " + name });
  const pid = command({ run: () => String(process.pid) });
  await program({ name: "app", commands: { hi, pid }, plugins: [config(), shell(), daemon({ forward: true })] }).main();`;

const app = (text = APP) => join(tempProject({ "app.js": text }), "app.js");

function inDeletedFolder(args, options) {
  skipOnWindows("a working folder that can be deleted");
  const words = ["-c", 'rmdir "$PWD" && exec "$@"', "sh", process.execPath, ...args];
  return run("sh", words, { cwd: tempFolder(), ...options });
}

test.each([
  ["unset", () => undefined],
  ["empty", () => ""],
  ["deleted", () => join(tempFolder(), "gone")],
  ["a file", () => join(tempFolder({ file: "" }), "file")],
])("a command runs when HOME is %s", async (_, home) => {
  const result = await node([app(), "hi"], { cwd: tempFolder(), env: { HOME: home() } });
  expect(result).toMatchObject({ code: 0, stdout: "hi you\n", stderr: "" });
});

test("a command runs for a user whom the system does not know", async () => {
  const unknown = 'process.getBuiltinModule("node:os").homedir = () => { throw new Error("ENOENT"); };';
  expect(await node([app(unknown + APP), "hi"], { cwd: tempFolder() })).toMatchObject({ code: 0, stdout: "hi you\n" });
});

test("in a deleted folder a command runs, with the personal config, and so does a script of the shell", async () => {
  const env = { HOME: tempFolder({ ".apprc": "name: Ann" }) };
  const expected = { code: 0, stdout: "hi Ann\n", stderr: "" };
  expect(await inDeletedFolder([app(), "hi"], { env })).toMatchObject(expected);
  expect(await inDeletedFolder([app(), "shell"], { env, input: "hi\n" })).toMatchObject(expected);
});

test("in a deleted folder a relative --config says why it is not found", async () => {
  expect(await inDeletedFolder([app(), "hi", "--config", "a.yml"], { env: { HOME: tempFolder() } })).toMatchObject({
    code: 2,
    stderr: "app: /dev/null/(no working folder)/a.yml: no such file\n",
  });
});

test("from a deleted folder a command is still forwarded", async () => {
  const [main, options] = [app(), { env: { HOME: tempFolder() } }];
  await node([main, "daemon", "start"], options);
  const { stdout } = await node([main, "pid"], options);
  onTestFinished(() => void process.kill(Number(stdout), "SIGKILL"));
  expect(await inDeletedFolder([main, "pid"], options)).toMatchObject({ code: 0, stdout });
});

test("in a deleted folder a launcher finds no project, and runs", async () => {
  const main = app(`import { launch } from "bosun/launch";
    await launch({ name: "app" }, (project) => console.log(project.configPath));`);
  expect(await inDeletedFolder([main])).toMatchObject({ code: 0, stdout: "undefined\n" });
});

test("a relative XDG_STATE_HOME is ignored", async () => {
  const cwd = tempFolder();
  const env = { HOME: join(cwd, "home"), XDG_STATE_HOME: "state" };
  await node([app(), "daemon", "user", "add", "ann"], { cwd, env, input: "correct horse\n" });
  expect(["state", "home/.local/state/app/users.json"].map((path) => existsSync(join(cwd, path)))).toEqual([
    false,
    true,
  ]);
});
