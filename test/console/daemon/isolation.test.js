import { once } from "node:events";
import { command, t } from "bosun";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { deferred } from "../../helpers/promises.js";
import { dial, logIn, serveLab } from "./support.js";

test("a handler's console.log reaches its own operator only, and the service's own is untouched", async () => {
  const cwd = tempProject({
    "service.js": `import { command, program, t } from "bosun";
      import { serve } from "bosun/daemon";
      let release;
      const both = new Promise((resolve) => { release = resolve; });
      let arrived = 0;
      both.then(() => console.log("the service's own line"));
      const speak = command({ args: { word: t.string() }, async run({ word }) {
        if (++arrived === 2) release();
        await both;
        console.log("out", word);
        console.error("err", word);
        process.stdin.once("data", () => console.log("late", word));
      } });
      const server = await serve(program({ name: "lab", commands: { speak } }), { telnet: { port: 0 }, auth: "none" });
      console.log(server.ports.telnet);`,
  });
  const service = start(process.execPath, ["service.js"], { cwd });
  const port = Number((await service.until("\n")).stdout);
  const clients = [dial(port), dial(port)];
  for (const client of clients) await client.until("lab> ");
  const heard = await Promise.all(clients.map((client, index) => client.say(`speak w${index}`, "lab> ")));
  expect(heard).toEqual(["out w0\r\nerr w0\r\nlab> ", "out w1\r\nerr w1\r\nlab> "]);
  service.child.stdin.write("go");
  await Promise.all([service.until("late w0"), service.until("late w1")]);
  expect(service.seen.stdout.replace(/late.*\n/g, "")).toBe(`${port}\nthe service's own line\n`);
  expect(service.seen.stderr).toBe("");
});

test("a handler that throws ends only its own command", async () => {
  const client = await logIn((await serveLab()).server);
  expect(await client.say("fail\nexport", "exported")).toBe("% it broke\r\nlab> exported");
});

test.each([true, false])("the signal aborts when its operator vanishes (editor: %s)", async (editor) => {
  const aborted = deferred();
  const watch = command({ run: (_, ctx) => ctx.print("begun") ?? once(ctx.signal, "abort").then(aborted.resolve) });
  const { server } = await serveLab({ commands: { watch } });
  const client = await logIn(server, "admin", { editor });
  await client.say("watch", "begun\r\n");
  client.stream.destroy();
  await aborted.promise;
  expect(await (await logIn(server)).say("export", "lab> ")).toContain("exported");
});

test("a stream waits for a client that does not read, and the others carry on", async () => {
  let produced = 0;
  const flood = command({
    async *run() {
      for (; produced < 100_000; produced++) yield "x".repeat(10_000);
    },
  });
  const { server } = await serveLab({ commands: { flood } });
  const [deaf, other] = [await logIn(server), await logIn(server)];
  deaf.stream.pause().write("flood\n");
  let before;
  do {
    before = produced;
    for (let turn = 0; turn < 20; turn++) await other.say("export", "lab> ");
  } while (!produced || produced > before);
  // The kernel's buffers hold a few megabytes; the stream is a gigabyte.
  expect(produced).toBeLessThan(5000);
});

test("a handler that ignores backpressure is stopped at the limit", async () => {
  let printed = 0;
  const blurt = command({
    args: { lines: t.int() },
    run({ lines }, ctx) {
      for (; printed < lines; printed++) ctx.print("x".repeat(10_000));
    },
  });
  const client = await logIn((await serveLab({ commands: { blurt }, limits: { output: 64 * 1024 } })).server);
  await client.say("blurt 100000", "% stopped: more than 64 KiB of output was waiting to be read\r\nlab> ");
  expect(printed).toBeLessThan(5000);
  expect(await client.say("export", "lab> ")).toContain("exported");
});

test("one result that is larger than the limit still arrives whole", async () => {
  const big = command({ run: () => "x".repeat(3_000_000) });
  const client = await logIn((await serveLab({ commands: { big }, limits: { output: 64 * 1024 } })).server);
  expect((await client.say("big", "lab> ")).length).toBe(3_000_007);
});
