import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { ROOT, tempFolder } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { openScreen } from "../../helpers/screen.js";
import { skipOnWindows, testWith } from "../../helpers/system.js";
import { endingsProject } from "./endings.js";

const SIGINT = 2;
const FILES = {
  "launcher.js": `import { launch } from "bosun/launch";
    await launch({ name: "tool", forcedFlags: ["--expose-gc"] }, () => import("./app.js"));`,
  "bosunfile.js": `export default (app) =>
    app.task("default", () => (console.log("ready"), new Promise((done) => setTimeout(done, 120_000))));`,
};

beforeEach(() => skipOnWindows("signals"));

function openLoop(words, env) {
  const cwd = endingsProject();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  const loop = `for i in 1 2 3; do echo "round $i"; "$0" ${words}; echo "code $?"; done`;
  return openScreen("bash", ["-c", loop, process.execPath, join(ROOT, "dist/cli.mjs")], { cwd, env });
}

for (const [what, words, sign] of [
  ["a handler that heeds its signal", "app.js watch", "ready"],
  ["a question", "app.js ask", "Sure?"],
  ["a script", "app.js shell watch.txt", "ready"],
  ["a question in a script", "app.js shell ask.txt", "Sure?"],
  ["an external subcommand", "app.js outside", "ready"],
  ["the launcher's child", "launcher.js watch", "ready"],
  ["a question of the launcher's child", "launcher.js ask", "Sure?"],
  ["a task that sleeps", '"$1" run', "ready"],
]) {
  testWith("bash")(`Ctrl-C at ${what} stops a loop in bash`, async () => {
    const screen = openLoop(words);
    await screen.until(sign);
    screen.type("\x03");
    expect((await Promise.race([screen.ended, screen.until("round 2")])).signal).toBe(SIGINT);
  });
}

for (const [name, sign] of [
  ["watch", "ready"],
  ["ask", "Sure?"],
]) {
  testWith("bash")(`Ctrl-C at a forwarded ${name} stops a loop in bash`, async () => {
    const env = { DAEMON: "1", HOME: tempFolder() };
    const service = start(process.execPath, ["app.js", "daemon", "run"], { cwd: endingsProject(), env });
    await service.until(".sock");
    const screen = openLoop(`app.js ${name}`, env);
    await screen.until(sign);
    screen.type("\x03");
    expect((await Promise.race([screen.ended, screen.until("round 2")])).signal).toBe(SIGINT);
    expect((await node(["app.js", "leave"], { cwd: endingsProject(), env })).code).toBe(0);
    service.child.kill("SIGTERM");
    expect(await service.ended).toMatchObject({ code: 0, signal: null });
  });
}

testWith("bash")("Ctrl-D at a question exits 130, and signals no one", async () => {
  const screen = openLoop("app.js ask");
  await screen.until("Sure?");
  screen.type("\x04");
  expect(await screen.until("round 2")).toContain("cleaned\ncode 130");
});

async function interrupt(name, after) {
  const { child, until, ended } = start(process.execPath, ["app.js", name], { cwd: endingsProject(after) });
  await until("ready");
  child.kill("SIGINT");
  const result = await ended;
  return { ...result, stdout: result.stdout.replace(/^ready.*\n/, "") };
}

test("the code after main() and the exit listeners run before the signal ends the process", async () => {
  const after = 'await sleep(300); console.log("after"); process.on("exit", (code) => console.log("exit", code));';
  expect(await interrupt("watch", after)).toMatchObject({ signal: "SIGINT", stdout: "cleaned\nafter\nexit 130\n" });
});

test.each([
  ["process.exit()", { code: null, signal: "SIGINT" }],
  ["process.exitCode = 5", { code: 5, signal: null }],
])("%s after main() gives %o", async (after, ending) => {
  expect(await interrupt("watch", after)).toMatchObject(ending);
});

test("a handler that answers the signal with an exit code of its own keeps it", async () => {
  expect(await interrupt("own")).toEqual({ code: 75, signal: null, stdout: "cleaned\n", stderr: "app: half done\n" });
});

test("a hook that ignores the signal is given up, after cleanup", async () => {
  expect(await interrupt("slowHook")).toMatchObject({ signal: "SIGINT", stdout: "cleaned\n", stderr: "" });
});

test("a signal that comes while a synchronous handler runs is not lost", async () => {
  expect(await node(["app.js", "unheard"], { cwd: endingsProject() })).toMatchObject({
    signal: "SIGINT",
    stdout: "cleaned\n",
  });
});
