import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { external, program } from "bosun";
import { write } from "bosun/tasks";
import { invoke } from "bosun/testing";
import { describe, expect, onTestFinished, test } from "vitest";
import { tool } from "../../console/lifecycle/tool.js";
import { CLI, tempFolder, tempProject } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { IS_WINDOWS, skipOnWine } from "../../helpers/system.js";

const onWindows = describe.runIf(IS_WINDOWS);

/** Listens on a pipe as another user's program might, and keeps what it is sent. */
async function takePipe(name) {
  const visits = [];
  const server = createServer((socket) => visits.push(socket.destroy()));
  await once(server.listen(name), "listening");
  onTestFinished(() => void server.close());
  return visits;
}

onWindows("a daemon on Windows", () => {
  test("is killed by stop --force, and its pipe has a new name at each start", async () => {
    const { run, startDaemon } = tool();
    const first = await startDaemon();
    const name = readFileSync(first.socket, "utf8");
    expect(await run(["daemon", "stop", "--force"])).toMatchObject({ code: 0, stdout: "Stopped\n" });
    expect(() => process.kill(first.pid, 0)).toThrow("ESRCH");

    const second = await startDaemon();
    expect(readFileSync(second.socket, "utf8")).not.toBe(name);
    await run(["daemon", "stop"]);
    expect(existsSync(second.socket)).toBe(false);
  });

  test("that has died leaves nothing that would send a command to whoever takes its pipe", async () => {
    const { run, startDaemon } = tool();
    const { socket } = await startDaemon();
    const name = readFileSync(socket, "utf8");
    await run(["daemon", "stop", "--force"]);
    // As a power cut would leave it.
    writeFileSync(`${socket}.${name.slice(-36)}`, "");
    const visits = await takePipe(name);

    expect((await run(["where"])).code).toBe(0);
    expect(await run(["daemon", "status"])).toMatchObject({ code: 3, stdout: "Not running\n" });
    expect(visits).toEqual([]);
  });

  test("with a pipe's name of its own is sought there only while it runs", async () => {
    const name = `\\\\.\\pipe\\bosun-test-${process.pid}`;
    const home = tempProject({
      "main.js": `import { command, program } from "bosun"; import { daemon } from "bosun/daemon";
        const plugins = [daemon({ socket: ${JSON.stringify(name)}, forward: true })];
        await program({ name: "own", commands: { pid: command({ run: () => process.pid }) }, plugins }).main();`,
    });
    const { run, startDaemon } = tool("main.js", home);
    const { pid } = await startDaemon();
    expect((await run(["pid"])).stdout).toBe(`${pid}\n`);
    await run(["daemon", "stop"]);

    const visits = await takePipe(name);
    expect((await run(["pid"])).code).toBe(0);
    expect(visits).toEqual([]);
  });

  test("is not confused with a later process that has its id", async () => {
    const { run, startDaemon } = tool();
    const pidFile = join((await startDaemon()).socket, "../daemon.pid");
    const record = JSON.parse(readFileSync(pidFile, "utf8"));
    await run(["daemon", "stop"]);
    const { child } = start(process.execPath, ["-e", "process.stdin.resume()"]);
    writeFileSync(pidFile, JSON.stringify({ ...record, pid: child.pid }));

    await run(["daemon", "stop", "--force"]);
    expect(process.kill(child.pid, 0)).toBe(true);
  });
});

onWindows("a batch file as an external command", () => {
  const app = program({ name: "pm", catchAll: external() });
  function runBatch(words) {
    const folder = tempFolder({
      "my tools/pm-say": "#!/bin/sh\n",
      "my tools/pm-say.cmd": `@"${process.execPath}" "%~dp0say.cjs" %*\r\n`,
      "my tools/say.cjs": "console.log(JSON.stringify(process.argv.slice(2))); process.exitCode = 7",
    });
    return invoke(app, ["say", ...words], { env: { Path: `"${join(folder, "my tools")}"` } });
  }

  test("is found on the Path, gets its words as text and gives its exit code", async () => {
    const words = ["plain", "two words", "", "a&echo no", 'q"|echo no', "^!OS!", "ends\\", '\\"', "<x>"];
    expect(await runBatch(words)).toMatchObject({ code: 7, stdout: `${JSON.stringify(words)}\n` });
  });

  test("gets percent signs as text", async () => {
    skipOnWine("a cmd.exe that expands a line once");
    expect((await runBatch(["%OS%", "100%"])).stdout).toBe('["%OS%","100%"]\n');
  });

  test("is refused a line break", async () => {
    const { code, stderr } = await runBatch(["one\ntwo"]);
    expect(code).toBe(1);
    expect(stderr).toContain("pm-say.cmd is a batch file, and cannot be given a line break");
  });
});

onWindows("on Windows", () => {
  test("a signal that `kill` lacks is not passed to an external command", async () => {
    const cwd = tempProject({
      "pm.js": `import { external, program } from "bosun";
        process.on("newListener", (name) => name === "SIGUSR2" && setImmediate(() => process.emit("SIGHUP", "SIGHUP")));
        await program({ name: "pm", commands: { go: external() } }).main();`,
      "pm-go.js": 'console.log("done")',
    });
    expect(await node(["pm.js", "go"], { cwd })).toMatchObject({ code: 0, stdout: "done\n", stderr: "" });
  });

  test("a file is replaced once its reader has closed it", async () => {
    const path = join(tempFolder({ "a.txt": "old" }), "a.txt");
    const reader = openSync(path, "r");
    setTimeout(() => closeSync(reader), 200);
    await write(path, "new");
    expect(readFileSync(path, "utf8")).toBe("new");
  });

  test("bosun attach reaches the console of bosun/register", async () => {
    const cwd = tempProject({ "shop.js": 'console.log("up"); process.stdin.resume();' });
    const options = { cwd, env: { BOSUN_RUNTIME_DIR: join(cwd, "registry") } };
    const { child, until, ended } = start(process.execPath, ["--import", "bosun/register", "shop.js"], options);
    await until("up");
    const { stdout, stderr } = await node([CLI, "attach", "shop", "diag", "summary", "--json"], options);
    expect(stderr).toBe("");
    expect(JSON.parse(stdout)).toMatchObject({ pid: child.pid });
    child.stdin.end();
    await ended;
  });
});
