import { join } from "node:path";
import { text } from "node:stream/consumers";
import { command } from "bosun";
import { expect, test, vi } from "vitest";
import { CLI, MODULES, tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { deferred } from "../../helpers/promises.js";
import { openScreen } from "../../helpers/screen.js";
import { dial, logIn, serveLab, sshClient } from "../daemon/support.js";
import { startService } from "./rig.js";

const KINDS = ["rejection", "tick", "microtask", "immediates", "timer", "file", "stream", "query"];
const LATE_KINDS = [
  "late-timer",
  "late-async-timer",
  "late-files",
  "late-promise",
  "late-child",
  "late-async-child",
  "late-socket",
  "late-reply",
];

test.each([[KINDS], ...LATE_KINDS.map((kind) => [[kind]])])(
  "a stray failure is told to its operator and logged, and the host's own listener never hears it: %s",
  async (kinds) => {
    const service = await startService({ env: { OWN_LISTENER: "1" } });
    const client = await service.logIn();
    for (const kind of kinds) {
      await client.say(`stray ${kind}`, "uncaught error: ");
      await service.until(`shop: uncaught error in "stray ${kind}" (viewer, session 1): `);
    }
    expect(service.seen.stderr).toMatch(/\n +at /);
    await service.expectAlive();
  },
);

test("one that comes while its command runs stops that command", async () => {
  const service = await startService();
  expect(await (await service.logIn()).run("stuck; ping")).toBe("% uncaught error: boom\n");
  await service.expectAlive();
});

test("so does one in a listener of the lines that the operator types", async () => {
  const service = await startService();
  const client = await service.logIn();
  await client.say("listen", "listening");
  expect(await client.run("a line")).toContain("% uncaught error: boom\n");
  await service.expectAlive();
});

test("a plugin's prompt that leaves a rejection, at every line, is logged each time", async () => {
  const service = await startService({ env: { CARELESS: "1" } });
  const client = await service.logIn();
  for (let line = 0; line < 8; line++) await client.say("ping", "pong");
  await vi.waitFor(() => expect(service.seen.stderr.match(/plugin "careless" failed/g)).toHaveLength(9), 30_000);
  expect(await service.get("/")).toBe("up");
});

test("a single command over SSH, and a script on the socket, fail if they leave a rejection", async () => {
  const service = await startService();
  const client = await sshClient(service);
  const exited = deferred();
  const channel = await new Promise((resolve) => {
    client.exec("stray rejection", (_, opened) => resolve(opened.resume().on("exit", exited.resolve)));
  });
  expect(await text(channel.stderr)).toBe("% stray rejection: uncaught error: boom\n");
  expect(await exited.promise).toBe(1);
  expect(await node([CLI, "attach", "console.sock"], { cwd: service.cwd, input: "stray rejection\n" })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("uncaught error: boom"),
  });
  await service.expectAlive();
});

test("a signal's listener that throws, when its operator is kicked, and a completion's stray, end nothing", async () => {
  const service = await startService();
  await (await service.logIn()).say("hold", "holding");
  expect(await (await service.logIn("admin")).run("kick 1")).toBe("Ended session 1\n");
  await service.until('uncaught error in "hold" (viewer, session 1)');
  const editor = dial(service.ports.telnet);
  editor.stream.write(Buffer.of(255, 253, 1));
  await editor.say("viewer\r\nviewer", "shop> ");
  editor.stream.write("suggest \t");
  await service.until("uncaught error on a telnet connection: Error: boom");
  await service.expectAlive();
});

test.each([
  ["/throw", {}, 1],
  ["/reject", {}, 1],
  ["/throw", { OWN_LISTENER: "1" }, 70],
])("the host's own failure at %s is still the host's, even while a command runs", async (path, env, code) => {
  const service = await startService({ env });
  await (await service.logIn()).say("hold", "holding");
  await service.get(path).catch(() => {});
  expect((await service.ended).code).toBe(code);
});

test("a handler's bug goes to the service's log with its stack", async () => {
  const service = await startService();
  expect(await (await service.logIn()).run("bug")).toMatch(/^% Cannot read properties of undefined[^\n]*\n$/);
  await service.until("service.js");
  expect(service.seen.stderr).toMatch(/^shop: "bug" failed \(viewer, session 1\): TypeError: .*\n +at .*service\.js/);
});

test("onError hears of it in place of stderr, and what it logs does not reach the operator", async () => {
  const log = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const onError = vi.fn(() => Promise.reject(new Error("the log service is down")));
  const commands = { leak: command({ run: () => undefined.x }) };
  const client = await logIn((await serveLab({ onError, commands })).server);
  await client.say("fail 3", "lab> ");
  expect(await client.say("leak", "lab> ")).not.toContain("log service");
  expect(onError.mock.calls).toEqual([
    [expect.any(TypeError), { what: '"leak" failed', user: "admin", session: 1, line: "leak" }],
  ]);
  expect(log.mock.calls.join()).toMatch(/"leak" failed.*onError failed: Error: the log service is down/s);
  log.mockRestore();
});

test("async context is not followed while no command runs, though one has left a timer", async () => {
  const service = await startService();
  const client = await service.logIn();
  await client.run("ping; interval; records 2");
  await vi.waitFor(async () => expect(await service.get("/tracking")).toBe("false"), { timeout: 30_000 });
  await client.say("hold", "holding");
  // From Node 24 on it costs nothing, and takes no hooks.
  expect(await service.get("/tracking")).toBe(String(Number.parseInt(process.versions.node, 10) < 24));
});

test("a local shell outlives a stray failure, also one in a mounted program", async () => {
  const cwd = tempProject({
    "app.js": `
      import { fromCommander } from "bosun/compat/from-commander";
      import { shell } from "bosun/shell";
      import { Command } from ${JSON.stringify(join(MODULES, "commander/esm.mjs"))};
      const build = () => {
        const program = new Command("app");
        program.command("leak").action(() => void setTimeout(() => { throw new Error("boom"); }, 20));
        program.command("ping").action(() => console.log("pong"));
        return program;
      };
      await fromCommander(build, { plugins: [shell({ history: false })] }).main();`,
  });
  const screen = openScreen(process.execPath, ["app.js"], { cwd });
  await screen.until(/app>$/);
  screen.type("leak\r");
  await screen.until("uncaught error: boom");
  screen.type("ping\r");
  await screen.until(/pong\napp>$/);
});
