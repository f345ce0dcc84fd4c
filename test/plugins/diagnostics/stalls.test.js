import { join } from "node:path";
import { program } from "bosun";
import { diagnostics } from "bosun/diagnostics";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { CLI, MODULES } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { blockNatively, machine, REGISTER, STAY } from "./support.js";

const SPIN = "function spin(ms) {\n  for (const end = Date.now() + ms; Date.now() < end; );\n}\n";

test.each([
  ["on its own", []],
  ["beside --inspect", ["--inspect=127.0.0.1:0"]],
])("%s, stalls from the first line on are kept with their stacks, newest first", async (_, flags) => {
  const { launch, bosun, cwd } = machine({
    "server.js": `${SPIN}
      import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
      function loadCatalogue() { while (!isListening("run/" + process.pid + ".watcher")) spin(50); spin(600); }
      function callOut() { ${blockNatively(300)}; }
      loadCatalogue();
      setTimeout(() => { callOut(); setTimeout(() => { ${STAY} }, 50); }, 50);
      function isListening(path) {
        // On Windows the file comes first, and names a pipe that the watcher has yet to make.
        try { if (process.platform === "win32") closeSync(openSync(readFileSync(path, "utf8"))); } catch { return false; }
        return existsSync(path);
      }`,
  });
  await launch("server.js", { flags: [...flags, ...REGISTER] }).until("ready");
  const all = JSON.parse((await bosun(["attach", "server", "diag", "stalls", "--json"])).stdout);
  // A busy machine adds stalls of its own.
  const stalls = all.filter(({ file }) => file === join(cwd, "server.js"));

  expect(stalls.map(({ name, line }) => [name, line])).toEqual([
    ["callOut", 7],
    ["spin", 2],
  ]);
  expect(stalls[1].milliseconds).toBeGreaterThanOrEqual(600);
  expect(stalls[1].stack[1]).toMatchObject({ name: "loadCatalogue", line: 6 });
});

test("attach says where a loop that never ends is, though the console never opened", async () => {
  const { launch, bosun, cwd } = machine({
    "server.js": 'function findFreeSlot() {\n  for (;;);\n}\nconsole.log("ready");\nfindFreeSlot();',
  });
  const service = launch("server.js");
  await service.until("ready");

  const { code, stderr } = await bosun(["attach", "server", "diag", "stalls"]);
  expect(code).toBe(1);
  expect(stderr).toMatch(`bosun: the event loop of process ${service.child.pid} has been blocked for `);
  expect(stderr.split("\n").slice(1, 3)).toEqual([
    `    at findFreeSlot (${join(cwd, "server.js")}:2)`,
    `    at (anonymous) (${join(cwd, "server.js")}:5)`,
  ]);
  expect((await bosun(["ps"])).stdout).toMatch(/server +stuck/);
  service.child.kill("SIGTERM");
  expect((await service.ended).signal).toBe("SIGTERM");
});

test.each([
  ["promises", "Promise.resolve().then(retry)"],
  ["ticks", "process.nextTick(retry)"],
])("attach names the function in an endless chain of %s", async (_, again) => {
  const { launch, bosun, cwd } = machine({
    "server.js": `function retry() { ${again}; }\nconsole.log("ready");\nretry();`,
  });
  await launch("server.js").until("ready");
  const report = async () => (await bosun(["attach", "server", "who"])).stderr;
  await expect.poll(report, { timeout: 30_000 }).toContain(`at retry (${join(cwd, "server.js")}:1)`);
});

test("an operator whose process gets stuck is told where, and can leave", async () => {
  const { launch, env, cwd } = machine({
    "server.js": `process.stdin.on("data", function checkEmail() { /^(a+)+$/.test("a".repeat(60) + "!"); }); ${STAY}`,
  });
  const service = launch("server.js");
  await service.until("ready");
  const screen = openScreen(process.execPath, [CLI, "attach", "server"], { env, columns: 200 });
  await screen.until("server>");
  service.child.stdin.write("\n");

  expect(await screen.until("Ctrl-C leaves")).toContain(`at checkEmail (${join(cwd, "server.js")}:1)`);
  screen.type("\x03");
  const { exitCode, signal } = await screen.ended;
  expect(signal ? 128 + signal : exitCode).toBe(130);
});

test("BOSUN_STALLS=off records none", async () => {
  const { launch, bosun } = machine({ "server.js": STAY });
  await launch("server.js", { env: { BOSUN_STALLS: "off" } }).until("ready");
  const { code, stderr } = await bosun(["attach", "server", "diag", "stalls"]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("stalls are not being recorded")]);
});

test.each([
  ["250", 250],
  ["1.5s", 1500],
  ["1m", 60_000],
  ["2 hours", 100],
])("BOSUN_STALLS=%s records from %i ms", async (BOSUN_STALLS, threshold) => {
  const { launch } = machine({ "job.js": 'console.log(String(process[Symbol.for("bosun.stalls")].threshold))' });
  expect((await launch("job.js", { env: { BOSUN_STALLS } }).ended).stdout).toBe(`${threshold}\n`);
});

test("without a server there is no record", async () => {
  const { error } = await invoke(program({ name: "shop", plugins: [diagnostics()] }), "diag stalls");
  expect(error.code).toBe("not-recording");
});

test("a file that a loader has compiled in memory is mapped through what Node knows of it", async () => {
  const { launch, bosun, cwd } = machine({
    "job.ts":
      "type Time = number;\n\nexport function spin(ms: Time) {\n  for (const end = Date.now() + ms; Date.now() < end; );\n}",
    "server.cjs": `process.setSourceMapsEnabled(true);
      const { transformSync } = require(${JSON.stringify(join(MODULES, "esbuild"))});
      const settings = { loader: "ts", format: "cjs", sourcemap: "inline", sourcefile: "job.ts" };
      require.extensions[".ts"] = (module, file) => module._compile(transformSync(require("fs").readFileSync(file), settings).code, file);
      const { spin } = require("./job.ts");
      setTimeout(() => { spin(400); setTimeout(() => { ${STAY} }, 50); }, 50);`,
  });
  await launch("server.cjs").until("ready");
  const stalls = JSON.parse((await bosun(["attach", "server", "diag", "stalls", "--json"])).stdout);
  expect(stalls).toContainEqual(expect.objectContaining({ name: "spin", file: join(cwd, "job.ts"), line: 4 }));
});
