import { expect, test } from "vitest";
import { node, run } from "../../helpers/process.js";
import { openScreen } from "../../helpers/screen.js";
import { skipOnWindows } from "../../helpers/system.js";
import { endingsProject } from "./endings.js";

test("a handler that succeeds keeps the process alive with its timer", async () => {
  expect(await node(["app.js", "later"], { cwd: endingsProject() })).toMatchObject({ code: 0, stdout: "still here\n" });
});

test("a failure ends the process in spite of a timer, with its own exit code", async () => {
  expect(await node(["app.js", "fail"], { cwd: endingsProject() })).toEqual({
    code: 7,
    signal: null,
    stdout: "",
    stderr: "app: no\n",
  });
});

test("the code after main() runs to its end first, and then the exit listeners", async () => {
  const after = `process.on("exit", (code) => console.log("exit", code));
    await sleep(400);
    setTimeout(() => console.log("flushed"), 400);`;
  expect(await node(["app.js", "fail"], { cwd: endingsProject(after) })).toMatchObject({
    code: 7,
    stdout: "flushed\nexit 7\n",
  });
});

test("100 MB reach a reader that starts late", async () => {
  skipOnWindows("sh");
  const line = '"$0" app.js flood | { sleep 1; wc -c; }';
  const { stdout, stderr } = await run("sh", ["-c", line, process.execPath], { cwd: endingsProject() });
  expect([stdout.trim(), stderr]).toEqual(["100000001", "app: no\n"]);
});

test("the end of a script ends the process", async () => {
  expect(await node(["app.js", "shell"], { cwd: endingsProject(), input: "leave\n" })).toMatchObject({ code: 0 });
});

test("the end of an MCP client's input ends the process", async () => {
  const call = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "leave" } };
  const { code, stdout } = await node(["app.js", "mcp"], { cwd: endingsProject(), input: `${JSON.stringify(call)}\n` });
  expect([code, JSON.parse(stdout).result]).toEqual([0, { content: [] }]);
});

test("a completion ends the process, with 0, after a callback has left a timer", async () => {
  const words = ["app.js", "completion", "answer", "1", "bash", "app pick a", "a"];
  expect(await node(words, { cwd: endingsProject() })).toMatchObject({ code: 0, stdout: "\nbosun:word\tapple\n" });
});

test.each([
  ["exit", [], "exit\r"],
  ["Ctrl-D", [], "\x04"],
  ["exit, in the shell command,", ["shell"], "exit\r"],
])("%s ends the process after a command has left a timer", async (_, words, keys) => {
  const screen = openScreen(process.execPath, ["app.js", ...words], { cwd: endingsProject() });
  await screen.until(/app>$/);
  screen.type("leave\r");
  await screen.until(/leave\napp>$/);
  screen.type(keys);
  expect(await screen.ended).toEqual({ exitCode: 0, signal: 0 });
});
