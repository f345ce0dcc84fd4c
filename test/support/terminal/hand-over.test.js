import { command, program } from "bosun";
import { callCommand } from "bosun/plugin";
import { invoke } from "bosun/testing";
import { handler, workers } from "bosun/workers";
import { describe, expect, test } from "vitest";
import { tool } from "../../console/lifecycle/tool.js";
import { tempFolder } from "../../helpers/files.js";
import { testWith } from "../../helpers/system.js";
import { DESK, runIn } from "./support.js";

describe.each(["a one-shot run", "the shell"])("in %s", (place) => {
  testWith("busybox")("vi gets every key", async () => {
    const { until, type } = await runIn(place, ["edit"]);
    await until("- note");
    type("i");
    const text = "hello world";
    for (let length = 1; length <= text.length; length++) {
      type(text[length - 1]);
      await until(text.slice(0, length).trimEnd());
    }
    type("\x1b");
    await until("- note [Modified]");
    type("ZZ");
    await until("saved hello world");
  });

  test("a child reads a line in the usual mode, with no spinner over it", async () => {
    const { shows, type, emulator } = await runIn(place, ["child", 'echo ready; read line; echo "got $line"']);
    await shows(/ready/);
    expect(emulator.modes.bracketedPasteMode).toBe(false);
    type("abx\x7fc\r");
    expect(await shows(/aborted \w+/)).toMatch(/^ready\nabc\ngot abc\nended 0, aborted false/);
  });

  test("Ctrl-C is the child's alone", async () => {
    const { shows, type } = await runIn(place, ["child", "echo ready; exec cat"]);
    await shows(/ready/);
    type("\x03");
    expect(await shows(/aborted \w+/)).toContain("ended SIGINT, aborted false");
  });

  test("so it is under spawnSync, and a question works afterwards", async () => {
    const { shows, type } = await runIn(place, ["sync", "echo ready; exec cat"]);
    await shows(/ready/);
    type("\x03");
    await shows(/Name:$/);
    type("ann\r");
    await shows(/ended SIGINT, then ann/);
  });

  test("the work may ask a question, and hand over again", async () => {
    const { shows, type } = await runIn(place, ["nested"]);
    await shows(/Name:$/);
    type("ann\r");
    await shows(/ready$/);
    type("lee\r");
    expect(await shows(/ann lee/)).toMatch(/^Name: ann\nready\nlee\nann lee/);
  });
});

test("the shell has its editor back after work that fails", async () => {
  const { shows, type, emulator } = await runIn("the shell", ["broken"]);
  expect(await shows(/desk>$/)).toBe("% no editor\ndesk>");
  expect(emulator.modes.bracketedPasteMode).toBe(true);
  type("bro\t");
  await shows(/desk> broken$/);
});

test("the modes that a killed child leaves do not reach the next one", async () => {
  const { shows, type } = await runIn("the shell", ["sh", "-c", "stty raw -echo; printf half; kill -9 $$"]);
  expect(await shows(/desk>$/)).toBe("half\ndesk>");
  type("sh -c 'echo ready; read line'\r");
  await shows(/ready$/);
  type("seen\r");
  await shows(/\nready\nseen\ndesk>$/);
});

test("an external command has the real terminal in the shell, unless it is filtered", async () => {
  const probe = "test -t 0 && test -t 1 && echo terminal || echo pipe";
  const { shows, type } = await runIn("the shell", ["sh", "-c", probe]);
  expect(await shows(/desk>$/)).toBe("terminal\ndesk>");
  type(`sh -c '${probe}' | include e\r`);
  await shows(/\npipe\ndesk>$/);
});

test("a job is refused", async () => {
  const { shows, type } = await runIn("the shell", ["broken", "&"]);
  await shows(/started/);
  type("jobs wait 1\r");
  await shows(/cannot hand over the terminal from a background job/);
});

test("a daemon refuses, in a session and in a forwarded run", async () => {
  const { home, run, startDaemon } = tool(DESK);
  await startDaemon();
  const message = "cannot hand over the terminal from a server. Run the command in a local shell";
  expect(await run(["broken"])).toMatchObject({ code: 1, stderr: `desk: ${message}\n` });
  const { shows } = await runIn("attach", ["broken"], { home });
  expect(await shows(/desk>$/)).toBe(`% ${message}\ndesk>`);
});

test("a call for a user, as MCP makes, is refused", async () => {
  const user = { name: "mcp", role: "admin" };
  const call = (_, ctx) => {
    const { stdin, stdout, stderr, env, cwd, signal } = ctx;
    return callCommand(ctx, { path: ["edit"], values: {}, user, stdin, stdout, stderr, env, cwd, signal });
  };
  const commands = { call: command({ run: call }), edit: command({ run: (_, ctx) => ctx.handOver(() => 1) }) };
  expect((await invoke(program({ name: "app", commands }), "call")).value.error.code).toBe("no-terminal");
});

test("a worker is refused", async () => {
  const folder = tempFolder({ "edit.mjs": "export default (_, ctx) => ctx.handOver(() => 1);" });
  const run = handler({ module: `${folder}/edit.mjs`, executor: "thread" });
  expect(await invoke(program({ name: "app", run, plugins: [workers()] }), "")).toMatchObject({
    code: 1,
    stderr: 'app: cannot hand over the terminal from a worker. Give the command the executor "inline"\n',
  });
});

test("without a terminal the work just runs", async () => {
  const app = program({ name: "app", run: (_, { handOver }) => handOver(() => 42) });
  expect(await invoke(app, "")).toMatchObject({ code: 0, stdout: "42\n", stderr: "" });
});

test("a plugin may have a member of that name, but two may not", async () => {
  const plugin = (name) => ({ name, context: () => ({ handOver: "mine" }) });
  const appWith = (...plugins) => program({ name: "app", run: (_, ctx) => ctx.handOver, plugins });
  expect((await invoke(appWith(plugin("a")), "")).value).toBe("mine");
  expect((await invoke(appWith(plugin("a"), plugin("b")), "")).stderr).toBe('app: plugin "b": ctx.handOver is taken\n');
});
