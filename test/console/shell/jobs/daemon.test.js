import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { serve } from "bosun/daemon";
import { expect, onTestFinished, test } from "vitest";
import { slashed, tempFolder } from "../../../helpers/files.js";
import { start } from "../../../helpers/process.js";
import { createApp } from "../../../plugins/workers/fixtures/app.js";
import { envFor, eventually, startRedis, startWorker, testWithRedis } from "../../../plugins/workers/rig.js";

const GRANTS = { ann: { role: "operator", enableRole: "admin" }, bob: { role: "operator" }, root: { role: "admin" } };

async function openServer(app, more = {}) {
  const audit = [];
  const options = { telnet: { port: 0 }, auth: ({ user }) => GRANTS[user], audit: (entry) => audit.push(entry) };
  const server = await serve(app, { ...options, limits: { graceTime: 0 }, ...more });
  onTestFinished(() => server.close());
  return { server, audit, gate: slashed(join(tempFolder(), "gate")), as: (user) => logIn(server.ports.telnet, user) };
}

/** A session as netcat has one. `run` resolves to what a line printed, without the prompt. */
async function logIn(port, user) {
  const socket = connect(port, "127.0.0.1").setEncoding("latin1");
  onTestFinished(() => void socket.destroy());
  let seen = "";
  socket
    .on("error", () => {})
    .on("data", (text) => {
      seen += text.replaceAll("\r", "");
    });
  const until = (pattern) => eventually(() => expect(seen).toMatch(pattern)).then(() => seen);
  const run = async (line, ending = /app[>#] /) => {
    seen = "";
    socket.write(`${line}\n`);
    return (await until(ending)).replace(/app[>#] [\s\S]*/, "");
  };
  await until(/Username:/);
  await run(user, /Password:/);
  const greeting = await run("word");
  const list = async () => JSON.parse(/^\[(\{.*)?\]$/m.exec(await run("jobs --json"))[0]);
  return { run, until, greeting, list, leave: () => once(socket.end("exit\n"), "close") };
}

test("a job outlives its session, and its owner is told of it on coming back", async () => {
  const { as, gate, audit } = await openServer(createApp("thread"));
  const first = await as("ann");
  await first.run(`gated ${gate} &`);
  await first.leave();
  writeFileSync(gate, "");
  await eventually(() => expect(audit.at(-1).line).toBe(`gated ${gate}`));
  expect((await as("bob")).greeting).not.toContain("[1]");
  const second = await as("ann");
  expect(second.greeting).toContain(`[1] done: gated ${gate}\n`);
  expect(await second.run("jobs output 1")).toBe("at the gate\npassed with 0\n");
});

test("only the highest role sees and cancels another's job", async () => {
  const { as } = await openServer(createApp("inline"));
  const [ann, bob, root] = [await as("ann"), await as("bob"), await as("root")];
  await ann.run("deaf &");
  expect(await bob.list()).toEqual([]);
  for (const verb of ["output", "wait", "cancel"])
    expect(await bob.run(`jobs ${verb} 1`)).toBe("% there is no job 1\n");
  expect(await root.list()).toMatchObject([{ job: 1, user: "ann", state: "running" }]);
  expect(await root.run("jobs cancel 1")).toBe("cleaned up\n[1] cancelled: deaf\n");
  await ann.until(/\[1\] cancelled: deaf/);
});

test("a job keeps the role that it started with, and needs it to be read", async () => {
  const ann = await (await openServer(createApp("thread"))).as("ann");
  expect(await ann.run("whoami &")).toContain("needs the role admin");
  await ann.run("enable", /Password:/);
  await ann.run("word");
  await ann.run("whoami &");
  expect(await ann.run("jobs wait")).toContain("ann as admin\n");
  await ann.run("disable");
  expect(await ann.run("jobs output 1")).toBe("% job 1 needs the role admin\n");
});

test("the audit log has a job's start and its end, without its secret", async () => {
  const { as, gate, audit } = await openServer(createApp("inline"));
  const ann = await as("ann");
  await ann.run(`gated ${gate} --token hunter2 &`);
  await ann.run("jobs cancel");
  const entries = audit.filter(({ line }) => line?.startsWith("gated"));
  expect(entries.map(({ user, line, exitCode }) => [user, line, exitCode])).toEqual([
    ["ann", `gated ${gate} --token *** &`, 0],
    ["ann", `gated ${gate} --token ***`, 130],
  ]);
});

test("a server that closes gives a job its grace time", async () => {
  const { as, gate, server } = await openServer(createApp("inline"), { limits: { graceTime: 50_000 } });
  const ann = await as("ann");
  await ann.run(`gated ${gate} &`);
  const closed = server.close();
  await ann.until(/shutting down/);
  writeFileSync(gate, "");
  await closed;
  expect(existsSync(`${gate}.passed`)).toBe(true);
});

test("a server that closes cancels a job after its grace time", async () => {
  const { as, server, audit } = await openServer(createApp("inline"));
  await (await as("ann")).run("patient &");
  await server.close();
  expect(audit.find(({ line }) => line === "patient")).toMatchObject({ exitCode: 130 });
});

async function openQueue() {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const options = { redis: redis.url };
  const staff = await Promise.all([startWorker(options), startWorker(options)]);
  for (const worker of staff) onTestFinished(worker.stop);
  return { redis, options, log: () => staff.map(({ log }) => log).join("") };
}

testWithRedis("jobs on the queue survive a restart, with their numbers, owners, filters and output", async () => {
  const { redis, options, log } = await openQueue();
  const before = await openServer(createApp("queue", options));
  const { gate } = before;
  const ann = await before.as("ann");
  await ann.run(`gated ${gate} --label through --token hunter2 | include with &`);
  await ann.run("patient &");
  await before.server.close();
  writeFileSync(gate, "");
  await eventually(() => expect(log()).toContain("ended gated"));

  const after = await openServer(createApp("queue", options));
  const again = await after.as("ann");
  expect(await again.run("sum 1 &")).toContain("[3] started: sum 1\n");
  // Its notice brings a prompt, which would be taken for the end of the next command.
  await again.until(/\[3\] done: sum 1\napp> $/);
  expect(await again.run("jobs wait 3")).toContain("Sum: 1\n");
  expect(await (await after.as("bob")).list()).toEqual([]);
  expect(await again.list()).toMatchObject([
    { job: 1, state: "done", line: `gated ${gate} --label through --token *** | include with` },
    { job: 2, state: "running" },
    { job: 3, state: "done" },
  ]);
  expect(await again.run("jobs output 1")).toBe("through with 7\n");
  expect(await again.run("jobs cancel 2")).toContain("saw the signal\ncleaned up\n[2] cancelled: patient\n");
  expect(readFileSync(`${gate}.starts`, "utf8")).toMatch(/^\d+\n$/);
  await after.server.close();
  expect(redis.cli("KEYS", "*:v1:*").trim()).toBe("");
});

testWithRedis("a job survives a controller that is killed, and a flood does not wait for the next one", async () => {
  const { options, log } = await openQueue();
  const code = `import { serve } from "bosun/daemon";
    import { createApp } from "./test/plugins/workers/fixtures/app.js";
    const app = createApp("queue", JSON.parse(process.env.OPTIONS));
    console.log((await serve(app, { telnet: { port: 0 }, auth: () => true })).ports.telnet);`;
  const env = envFor("queue", { ...options, lostTime: 1000 });
  const { child, until } = start(process.execPath, ["--input-type=module", "--eval", code], { env });
  const first = await logIn(Number((await until("\n")).stdout), "ann");
  await first.run("count 10000 --width 1000 &");
  child.kill("SIGKILL");
  await eventually(() => expect(log()).toContain("ended count"));

  const ann = await (await openServer(createApp("queue", options))).as("ann");
  expect(await ann.run("jobs wait 1 | include 10000")).toMatch(/\.10000\n/);
});

testWithRedis("with Redis down a job is refused at once, and jobs says what it cannot list", async () => {
  const redis = await startRedis();
  await redis.stop();
  const ann = await (await openServer(createApp("queue", { redis: redis.url }))).as("ann");
  expect(await ann.run("sum 1 &")).toMatch(/^% cannot reach Redis at 127\.0\.0\.1:\d+: connect ECONNREFUSED/);
  expect(await ann.run("jobs --json")).toMatch(/^warning: jobs on the queue may be missing: cannot reach .*\n\[\]\n$/);
});

testWithRedis("a queued job that ends after a restart is audited once, though nobody asks for it", async () => {
  const { options, log } = await openQueue();
  const before = await openServer(createApp("queue", options));
  await (await before.as("ann")).run(`gated ${before.gate} &`);
  await before.server.close();
  writeFileSync(before.gate, "");
  await eventually(() => expect(log()).toContain("ended gated"));

  const after = await openServer(createApp("queue", options));
  const record = { event: "command", user: "ann", channel: "telnet", line: `gated ${before.gate}`, exitCode: 0 };
  await eventually(() => expect(after.audit).toMatchObject([record]));
  await after.server.close();
  const third = await openServer(createApp("queue", options));
  expect(await (await third.as("ann")).list()).toMatchObject([{ state: "done" }]);
  await third.server.close();
  expect(third.audit.filter(({ line }) => line === record.line)).toEqual([]);
});
