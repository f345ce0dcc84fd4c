import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { command, program } from "bosun";
import { serve } from "bosun/daemon";
import { handler, workers } from "bosun/workers";
import { describe, expect, onTestFinished, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { hostProject, reported } from "./rig.js";

/** `leave` starts a leftover that does `deed` while `next` runs, and `next` ends only after that. */
const handlers = (deed) => `
  import { exit } from "node:process";
  import { setTimeout as sleep, setImmediate as turn } from "node:timers/promises";
  let isDue = false;
  let isDone = false;
  let runs = 0;
  export function leave(_, ctx) {
    runs++;
    const timer = setInterval(function leftover() {
      if (!isDue) return;
      clearInterval(timer);
      isDone = true;
      ${deed};
    }, 1).unref();
  }
  export async function next() {
    isDue = true;
    for (let tries = 0; tries < 6000 && !isDone; tries++) await sleep(5);
    await turn();
    console.log("mine");
    return \`run \${++runs}\`;
  }
  export const count = () => \`run \${++runs}\`;`;

const SCRIPT = 'await run("leave"); report([await run("next"), (await run("count")).stdout]);';
const UNHARMED = { code: 0, stdout: "mine\nrun 2\n", stderr: "" };
const HEADING = "bosun: a worker had an error outside any running command: ";

describe.each(["thread", "process"])("on a %s, a later command is not touched by a leftover that", (executor) => {
  test.each([
    ["logs", 'console.log("old"); console.error("older")', "old\n", "older\n"],
    ["logs from a promise", 'Promise.resolve().then(() => console.log("old"))', "old\n", ""],
    ["writes to process.stdout", 'process.stdout.write("old\\n")', "old\n", ""],
    ["uses its context", 'ctx.print("a"); ctx.log("b"); ctx.stderr.write("c"); ctx.ask.text("d")', "", ""],
  ])("%s", async (_, deed, stdout, stderr) => {
    const cwd = hostProject(executor, handlers(deed), SCRIPT);
    expect(await node(["main.js"], { cwd })).toMatchObject({ code: 0, stdout, stderr });
    expect(reported(cwd)).toEqual([UNHARMED, "run 3\n"]);
  });

  test.each([
    ["throws", 'throw new Error("old")', "Error: old"],
    ["rejects", 'Promise.reject(new Error("old"))', "Error: old"],
    ["exits", "process.exit(3)", "Error: process.exit(3) was called"],
    ["exits through an import", "exit()", "Error: process.exit() was called"],
  ])("%s; the host is told, and the worker is replaced", async (_, deed, message) => {
    const cwd = hostProject(executor, handlers(deed), SCRIPT);
    const { code, stderr } = await node(["main.js"], { cwd });
    expect([code, stderr.split("\n")[0]]).toEqual([0, HEADING + message]);
    expect(stderr).toMatch(/at .*leftover .*handlers\.js:\d+/);
    expect(reported(cwd)).toEqual([UNHARMED, "run 1\n"]);
  });

  test("throws when the host's stderr has no reader", async () => {
    const cwd = hostProject(
      executor,
      handlers('throw new Error("old")'),
      `for await (const _ of process.stdin); ${SCRIPT}`,
    );
    const { child, ended } = start(process.execPath, ["main.js"], { cwd });
    child.stderr.destroy();
    child.stdin.end();
    expect((await ended).code).toBe(0);
    expect(reported(cwd)).toEqual([UNHARMED, "run 1\n"]);
  });
});

describe.each(["thread", "process"])("on a %s", (executor) => {
  test("an error in an idle worker reaches the host's stderr", async () => {
    const leave = 'export const leave = () => void setImmediate(() => { throw new Error("old"); });';
    const cwd = hostProject(executor, leave, 'report(await run("leave")); for await (const _ of process.stdin);');
    const { child, until, ended } = start(process.execPath, ["main.js"], { cwd });
    await until(`${HEADING}Error: old\n    at `);
    child.stdin.end();
    expect((await ended).code).toBe(0);
    expect(reported(cwd)).toEqual({ code: 0, stdout: "", stderr: "" });
  });

  test("a listener on the signal belongs to its command", async () => {
    const wait = `export const wait = (_, { signal, print }) => new Promise((resolve) => {
      signal.addEventListener("abort", () => resolve(console.log("heard")));
      print("waiting");
    });`;
    const script = `const controller = new AbortController();
      let seen = "";
      const write = (text) => { seen += text; controller.abort(); return true; };
      await app.run(["wait"], { signal: controller.signal, stdout: { write, writable: true } });
      report(seen);`;
    const cwd = hostProject(executor, wait, script);
    expect(await node(["main.js"], { cwd })).toMatchObject({ code: 0, stdout: "", stderr: "" });
    expect(reported(cwd)).toBe("waiting\nheard\n");
  });
});

describe.each(["thread", "process"])("a listener on a shared emitter in a %s", (executor) => {
  const LISTEN = `import { EventEmitter } from "node:events";
    const bus = new EventEmitter();
    export const listen = () => void bus.on("news", () => { throw new Error("old"); });
    export const emit = () => \`heard by \${bus.listenerCount("news")}, \${bus.emit("news")}\`;
    export const count = () => \`\${bus.listenerCount("news")} listening\`;`;

  test.each([
    ["another user", "bob", "admin"],
    ["the same user in another role", "ann", "viewer"],
  ])("never meets %s", async (_, name, role) => {
    const module = join(tempProject({ "handlers.js": LISTEN }), "handlers.js");
    const on = (name) => command({ role: "viewer", run: handler({ module, export: name, executor }) });
    const commands = { listen: on("listen"), emit: on("emit"), count: on("count") };
    const app = program({ name: "app", commands, plugins: [workers({ threads: 1, processes: 1 })] });
    const server = await serve(app, { telnet: { port: 0 }, auth: ({ password }) => ({ role: password }) });
    onTestFinished(() => server.close());
    const type = async (user, role, line) => {
      const socket = connect(server.ports.telnet, "127.0.0.1");
      socket.write(`${user}\n${role}\n${line}\nexit\n`);
      return text(socket);
    };
    await type("ann", "admin", "listen");
    expect(await type("ann", "admin", "count")).toContain("1 listening");
    expect(await type(name, role, "emit")).toContain("heard by 0, false");
  });
});
