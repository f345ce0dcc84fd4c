import { chmodSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { dial } from "../../console/daemon/support.js";
import { CLI, copyBosun, modeOf, tempFolder } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { IS_WINDOWS, skipOnWindows } from "../../helpers/system.js";
import { blockNatively, machine, REGISTER, STAY } from "./support.js";

const listed = async (bosun) => JSON.parse((await bosun(["ps", "--json"])).stdout);

test("a program gets a private console, and ends in silence with nothing left, though an operator is on it", async () => {
  const { launch, bosun, registry } = machine({ "server.js": STAY });
  const service = launch("server.js", { flags: ["--import", "bosun/register"] });
  const { pid } = service.child;
  await service.until("ready");

  const { code, stdout } = await bosun(["attach", "server", "diag", "summary", "--json"]);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ pid, node: process.versions.node, rss: expect.any(Number) });
  const socket = join(registry, `${pid}.console`);
  expect(await listed(bosun)).toEqual([{ pid, name: "server", state: "running", since: expect.any(String), socket }]);
  if (!IS_WINDOWS) expect([modeOf(registry), modeOf(socket)]).toEqual([0o700, 0o600]);

  await dial(socket).say("diag top --json", '"uptime"');
  service.child.stdin.end();
  expect(await service.ended).toEqual({ code: 0, signal: null, stdout: "ready\n", stderr: "" });
  expect(readdirSync(registry)).toEqual([]);
});

test.each([
  ["ends at once", "", 0],
  ["exits in the middle of a stall", "for (const end = Date.now() + 200; Date.now() < end; ); process.exit(3)", 3],
  ["exits after native code", `${blockNatively(200)}; process.exit(4)`, 4],
])("a program that %s is not disturbed", async (_, source, code) => {
  const { launch, registry } = machine({ "job.js": source });
  expect(await launch("job.js").ended).toEqual({ code, signal: null, stdout: "", stderr: "" });
  expect(readdirSync(registry)).toEqual([]);
});

test("a program starts, without a console, if others could write to the registry", async () => {
  skipOnWindows("file modes");
  const { launch, bosun, registry } = machine({ "job.js": 'console.log("ran")' });
  mkdirSync(registry);
  chmodSync(registry, 0o777);
  expect(await launch("job.js").ended).toMatchObject({ code: 0, stdout: "ran\n", stderr: "" });
  expect((await launch("job.js", { env: { BOSUN_DEBUG: "1" } }).ended).stderr).toContain("there is no console");

  writeFileSync(join(registry, "1.a.json"), "");
  expect((await bosun(["ps"])).stderr).toContain(`${registry} must be a folder of this user's`);
});

test("ps clears what a killed process left, and no other file", async () => {
  const { launch, bosun, registry } = machine({ "server.js": STAY });
  const service = launch("server.js");
  await service.until("ready");
  await bosun(["attach", "server", "who"]);
  service.child.kill("SIGKILL");
  await service.ended;
  writeFileSync(join(registry, "notes.txt"), "");

  expect(readdirSync(registry)).toHaveLength(4);
  expect((await bosun(["ps"])).stdout).toMatch(/^No consoles/);
  expect(readdirSync(registry)).toEqual(["notes.txt"]);
});

test("through NODE_OPTIONS each cluster worker has a console, and neither threads nor the bosun command do", async () => {
  const { launch, bosun, env } = machine({
    "shop/dist/main.js": `
      import cluster from "node:cluster";
      import { Worker } from "node:worker_threads";
      if (cluster.isPrimary) {
        const thread = new Worker('import("bosun/register").then(({ socket }) => console.log("thread:", socket))', { eval: true });
        thread.on("exit", () => cluster.fork().on("message", (pid) => console.log("worker", pid)));
      } else process.send(process.pid);`,
  });
  const NODE_OPTIONS = REGISTER.join(" ");
  const service = launch("shop/dist/main.js", { flags: [], env: { NODE_OPTIONS } });
  const { stdout } = await service.until("worker");
  const worker = Number(/worker (\d+)/.exec(stdout)[1]);
  // It would outlive its primary for a moment, and make its files again as they are cleared away.
  onTestFinished(() => void process.kill(worker, "SIGKILL"));
  const pids = [service.child.pid, worker].sort((a, b) => a - b);
  expect(stdout).toContain("thread: undefined");

  const { stdout: list } = await bosun(["ps", "--json"], { env: { ...env, NODE_OPTIONS } });
  expect(JSON.parse(list).map(({ pid, name }) => [pid, name])).toEqual(pids.map((pid) => [pid, "shop"]));
  for (const pid of pids) expect((await bosun(["attach", `${pid}`, "diag summary"])).stdout).toContain(`${pid}, Node`);
  expect(await bosun(["attach", "shop"])).toMatchObject({
    code: 1,
    stderr: `bosun: 2 processes are named "shop". Give a pid: ${pids.join(", ")}\n`,
  });
});

test("beside a program's own console, its pid leads to that one, with its commands and their exit codes", async () => {
  const { launch, bosun } = machine({
    "server.js": `
      import { CommandError, command, program, t } from "bosun";
      import { serve } from "bosun/daemon";
      import { diagnostics } from "bosun/diagnostics";
      const echo = command({ args: { words: t.string({ multiple: true }) }, run: ({ words }) => words });
      const fail = command({ run() { throw new CommandError("no stock", { exitCode: 7 }); } });
      await serve(program({ name: "shop", commands: { echo, fail }, plugins: [diagnostics()] }), { socket: "own.sock" });
      ${STAY}`,
  });
  const service = launch("server.js");
  await service.until("ready");
  const attach = (...words) => bosun(["attach", String(service.child.pid), ...words]);

  expect((await listed(bosun)).map(({ name }) => name).sort()).toEqual(["server", "shop"]);
  expect(await attach("fail")).toMatchObject({ code: 7, stderr: "shop: no stock\n" });
  expect((await attach("echo", "a b", "|", 'c"\nd', "?", "--json")).stdout).toBe('["a b","|","c\\"\\nd","?"]\n');
  expect((await bosun(["attach", "--json", "shop", "echo", "a"])).stdout).toBe('["a"]\n');
  expect((await attach("echo a b c | head 2")).stdout).toBe("a\nb\n");
  expect((await bosun(["attach", "server", "diag", "summary"])).code).toBe(0);
});

test("several first visitors at once all get in, and a silent one is greeted", async () => {
  const { launch, bosun, registry } = machine({ "server.js": STAY });
  // On a busy machine, loading the console blocks for so long that attach would report a stall.
  const [first, second] = [launch("server.js", { env: { BOSUN_STALLS: "off" } }), launch("server.js")];
  await Promise.all([first.until("ready"), second.until("ready")]);
  const visits = await Promise.all([1, 2, 3].map(() => bosun(["attach", String(first.child.pid), "who"])));
  expect(visits).toMatchObject(Array(3).fill({ code: 0, stderr: "" }));

  const socket = join(registry, `${second.child.pid}.console`);
  await expect.poll(() => existsSync(socket), { timeout: 30_000 }).toBe(true);
  const visitor = dial(socket);
  await visitor.until("Press Enter to begin");
  // A named pipe cannot be closed in one direction only.
  if (IS_WINDOWS) visitor.stream.write("diag summary --json\nexit\n");
  else visitor.stream.end("diag summary --json\n");
  expect(await visitor.closed).toContain(`"pid":${second.child.pid},`);
});

test("while a command only watches, the program's promises are not followed", async () => {
  const { launch, env, cwd } = machine({
    "server.js": `import { executionAsyncId } from "node:async_hooks";
      process.stdin.on("data", () => setInterval(() => Promise.resolve().then(() => console.log("id", executionAsyncId())), 20));
      ${STAY}`,
  });
  const service = launch("server.js");
  await service.until("ready");
  await start(process.execPath, [CLI, "attach", "server", "diag top --every 1h --json"], { env, cwd }).until("uptime");
  service.child.stdin.write("\n");
  // Node gives a promise an id only while something follows promises.
  await service.until("id 0\n");
});

test.each([
  ["NODE_OPTIONS", [], "--no-warnings --import bosun/register"],
  ["NODE_OPTIONS with an equals sign", [], '--import="bosun/register"'],
  ["--import", ["--import", "bosun/register"], ""],
  ["--require", ["--require=bosun/register"], ""],
])("given in %s, it lets a child start in a folder that has no bosun", async (_, flags, NODE_OPTIONS) => {
  const cwd = tempFolder({ "child.cjs": 'console.log(typeof process[Symbol.for("bosun.registered")])' });
  const { launch } = machine({
    "server.js": `import { fork } from "node:child_process"; fork("child.cjs", { cwd: ${JSON.stringify(cwd)} });`,
  });
  expect(await launch("server.js", { flags, env: { NODE_OPTIONS } }).ended).toMatchObject({ stdout: "string\n" });
});

test("a program with as many exit listeners as Node allows gets no warning", async () => {
  // While a module runs, the tenth is Node's own.
  const { launch, bosun } = machine({
    "server.js": `for (let n = 0; n < 9; n++) process.on("exit", () => {}); ${STAY}`,
  });
  const service = launch("server.js");
  await service.until("ready");
  expect((await bosun(["attach", "server", "diag", "summary"])).code).toBe(0);
  service.child.stdin.end();
  expect((await service.ended).stderr).toBe("");
});

test("a name that no console has is an error that says where to look", async () => {
  const { code, stderr } = await machine().bosun(["attach", "shop"]);
  expect(code).toBe(1);
  expect(stderr).toContain('there is no console "shop". "bosun ps" lists');
});

test("a bundler keeps an import of bosun/register", async () => {
  const cwd = tempFolder({ "main.js": 'import "bosun/register";' });
  copyBosun(cwd);
  const settings = { bundle: true, format: "esm", platform: "node", packages: "bundle", write: false };
  const ownFiles = {
    name: "own files",
    setup: (bundler) =>
      bundler.onResolve({ filter: /^\.\/.*\.mjs$/ }, ({ path, resolveDir }) =>
        existsSync(join(resolveDir, path)) ? { path, external: true } : undefined,
      ),
  };
  const { outputFiles } = await build({ ...settings, entryPoints: [join(cwd, "main.js")], plugins: [ownFiles] });
  expect(outputFiles[0].text).toContain("bosun.registered");
});
