import { once } from "node:events";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { command } from "bosun";
import { expect, onTestFinished, test, vi } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { deferred } from "../../helpers/promises.js";
import { dial, logIn, openChannel, reader, serveLab, sshClient } from "./support.js";

const never = () => new Promise(() => {});

test("an input line that is too long fails the command, even one that listens for no error", async () => {
  const listen = command({
    run: (_, { stdin, print }) => print("begun") ?? new Promise((resolve) => stdin.on("end", resolve).resume()),
  });
  const client = await logIn((await serveLab({ commands: { listen }, limits: { lineLength: 100 } })).server);
  await client.say("listen", "begun\r\n");
  expect(await client.say("x".repeat(200), "lab> ")).toBe("% a line of the input is too long\r\nlab> ");
});

test("a question that its command has given up on takes no later line", async () => {
  const patience = deferred();
  const impatient = command({ run: (_, ctx) => Promise.race([ctx.ask.password("Code:"), patience.promise]) });
  const client = await logIn((await serveLab({ commands: { impatient } })).server, "admin", { editor: true });
  await client.say("impatient", "Code: ");
  patience.resolve();
  expect(await client.until("lab> ")).toBe("\r\nlab> ");
  expect(await client.say("export", "lab> ")).toBe("export\r\nexported\r\nlab> ");
});

const piped = command({ run: (_, ctx) => pipeline(Readable.from(["piped\n"]), ctx.stdout).then(() => "result") });

test("a handler that ends its stdout loses no later output, on a terminal", async () => {
  const client = await logIn((await serveLab({ commands: { piped } })).server);
  expect(await client.say("piped", "lab> ")).toBe("piped\r\nresult\r\nlab> ");
  expect(await client.say("piped | upper", "lab> ")).toBe("PIPED\r\nRESULT\r\nlab> ");
});

test("a handler that ends its stdout loses no later output, in a script", async () => {
  const client = await sshClient((await serveLab({ ssh: {}, commands: { piped } })).server);
  expect(await reader(await openChannel(client, "exec", "piped; export")).closed).toBe("piped\nresult\nexported\n");
});

test("a script waits for a slow reader between its lines", async () => {
  const page = command({ run: () => "x".repeat(99_999) });
  const { server } = await serveLab({ ssh: {}, commands: { page }, limits: { output: 200_000 } });
  const script = reader(await openChannel(await sshClient(server), "shell", false));
  script.stream.end("page\n".repeat(60));
  expect((await script.closed).length).toBe(6_000_000);
});

test("what a handler prints after its command is dropped for an operator who does not read", async () => {
  const armed = deferred();
  const arm = command({ run: (_, ctx) => armed.resolve(ctx.print) });
  const client = await logIn((await serveLab({ commands: { arm }, limits: { output: 64 * 1024 } })).server);
  await client.say("arm", "lab> ");
  const print = await armed.promise;
  for (let count = 0; count < 400; count++) print("x".repeat(100_000));
  // The kernel's buffers hold a few megabytes of the forty.
  expect((await client.say("export", "exported")).length).toBeLessThan(20_000_000);
});

test("a second Ctrl-C leaves behind a cleanup that never ends", async () => {
  const stuck = command({
    run(_, ctx) {
      ctx.defer(() => ctx.print("cleaning") ?? never());
      return ctx.print("begun") ?? once(ctx.signal, "abort");
    },
  });
  const { server, audit } = await serveLab({ commands: { stuck } });
  const client = await logIn(server);
  await client.say("stuck", "begun");
  client.stream.write("\x03");
  await client.until("cleaning");
  client.stream.write("\x03");
  await client.until("lab> ");
  expect(audit.at(-1)).toMatchObject({ line: "stuck", exitCode: 130 });
  expect(await client.say("export", "lab> ")).toContain("exported");
});

test("a session that has been ended gives up its place, even if its cleanup never ends", async () => {
  const stuck = command({ run: (_, ctx) => ctx.defer(never) ?? "begun" });
  const { server } = await serveLab({ commands: { stuck } });
  const [victim, admin] = [await logIn(server), await logIn(server)];
  await victim.say("stuck", "begun");
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  await admin.say("kick 1", "lab> ");
  vi.advanceTimersByTime(5000);
  vi.useRealTimers();
  await victim.closed;
  expect(await admin.say("who | count", "lab> ")).toBe("2\r\nlab> ");
});

test("what a handler logs as it is kicked does not reach the operator who kicked it", async () => {
  const cwd = tempProject({
    "service.js": `import { command, program } from "bosun";
      import { serve } from "bosun/daemon";
      const watch = command({ run: (_, ctx) => new Promise(() => {
        ctx.signal.addEventListener("abort", () => console.log("private"));
        ctx.print("begun");
      }) });
      const server = await serve(program({ name: "lab", commands: { watch } }), { telnet: { port: 0 }, auth: "none" });
      console.log(server.ports.telnet);`,
  });
  const port = Number((await start(process.execPath, ["service.js"], { cwd }).until("\n")).stdout);
  await dial(port).say("watch", "begun");
  const admin = dial(port);
  await admin.until("lab> ");
  expect(await admin.say("kick 1", "lab> ")).toBe("Ended session 1\r\nlab> ");
});

test("every channel that one SSH connection may have opens without a warning", async () => {
  const warned = vi.spyOn(process, "emitWarning");
  onTestFinished(() => warned.mockRestore());
  const client = await sshClient((await serveLab({ ssh: {} })).server);
  for (let count = 0; count < 16; count++) await reader(await openChannel(client, "shell")).until("lab> ");
  expect(warned).not.toHaveBeenCalled();
});

test.each([
  ["a script that sends nothing", "shell", false],
  ["a command that waits at a question", "exec", "wipe", { pty: true }],
  ["a command whose output is not read", "exec", "flood"],
])("idle time also ends, over SSH, %s", async (_, ...request) => {
  const left = deferred();
  const flood = command({
    async *run() {
      for (let count = 0; count < 1000; count++) yield "x".repeat(100_000);
    },
  });
  const audit = ({ event }) => event === "logout" && left.resolve(event);
  const { server } = await serveLab({ ssh: {}, audit, commands: { flood }, limits: { idleTime: 50 } });
  await openChannel(await sshClient(server), ...request);
  expect(await left.promise).toBe("logout");
});

test("a paste of slow edits lets the other sessions run", async () => {
  const { server, audit } = await serveLab();
  const [paster, other] = [await logIn(server, "admin", { editor: true }), await logIn(server)];
  paster.stream.write(`${"é".repeat(5000)}${"\x01\x1bf".repeat(150)}\x15whoami\r`);
  await other.say("export", "exported");
  await paster.until("admin as admin");
  expect(audit.flatMap(({ line }) => line ?? [])).toEqual(["export", "whoami"]);
});

test("long work goes on while a program's test has faked the timers", async () => {
  const rows = command({ run: () => Array.from({ length: 100_000 }, (_, id) => ({ id })) });
  const client = await logIn((await serveLab({ commands: { rows } })).server);
  vi.useFakeTimers({ toFake: ["setTimeout", "setImmediate"] });
  onTestFinished(() => vi.useRealTimers());
  expect(await client.say("rows | count", "lab> ")).toMatch(/^10000[01]\r\n/);
});
