// The files by which `bosun ps` finds a process, as the process and its surroundings change.

import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyBosun, MODULES, tempFolder } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { IS_WINDOWS, skipOnWindows } from "../../helpers/system.js";
import { machine, STAY } from "./support.js";

const NOBODY = 65534;
const isRoot = process.geteuid?.() === 0;
/** On Windows a process holds such a file beside each socket's, for as long as it serves it. */
const isHeld = (name) => /\.[\da-f-]{36}$/.test(name);
const filesIn = (folder) => (existsSync(folder) ? readdirSync(folder).filter((name) => !isHeld(name)) : []);
const kindsIn = (folder) =>
  filesIn(folder)
    .map((name) => name.split(".").at(-1))
    .sort();
const untilOpen = (folder) =>
  expect.poll(() => kindsIn(folder), { timeout: 30_000 }).toEqual(["console", "json", "watcher"]);

test("a folder that is deleted under a process is made again, with all its files", async () => {
  const { launch, bosun, registry } = machine({ "server.js": STAY });
  launch("server.js");
  await untilOpen(registry);
  // On Windows the held files cannot be deleted, and nor can their folder.
  if (IS_WINDOWS) for (const name of filesIn(registry)) rmSync(join(registry, name));
  else renameSync(registry, `${registry}.gone`);
  await untilOpen(registry);
  expect(readdirSync(registry).filter(isHeld)).toHaveLength(IS_WINDOWS ? 2 : 0);
  expect((await bosun(["attach", "server", "diag", "summary"])).code).toBe(0);
});

test("a server that has closed leaves nothing there, though its process lives on", async () => {
  const { launch, registry } = machine({
    "server.js": `import { program } from "bosun";
      import { serve } from "bosun/daemon";
      import { diagnostics } from "bosun/diagnostics";
      const server = await serve(program({ name: "shop", plugins: [diagnostics()] }), { socket: "own.sock" });
      await server.close();
      ${STAY}`,
  });
  await launch("server.js", { flags: [] }).until("ready");
  expect(readdirSync(registry)).toEqual([]);
});

test("ps clears the held files that a power cut has left", async () => {
  const held = (kind) => [`run/${2 ** 30}.${kind}.0b9bd2a4-51f0-4c0e-9d55-0123456789ab`, ""];
  const { bosun, registry } = machine(Object.fromEntries(["console", "watcher"].map(held)));
  chmodSync(registry, 0o700);
  expect((await bosun(["ps"])).stdout).toMatch(/^No consoles/);
  expect(readdirSync(registry)).toEqual([]);
});

test("a folder that cannot be made at the start is used once it can", async () => {
  const { launch, bosun, registry } = machine({ "server.js": STAY, run: "a file in the way" });
  const service = launch("server.js");
  await service.until("ready");
  rmSync(registry);
  await untilOpen(registry);
  expect((await bosun(["attach", "server", "diag", "summary"])).code).toBe(0);
  expect(service.seen.stderr).toBe("");
});

test("a relative folder stays the same when the program changes its working folder", async () => {
  const { launch, registry } = machine({ "server.js": `process.chdir("data"); ${STAY}`, "data/empty": "" });
  launch("server.js", { env: { BOSUN_RUNTIME_DIR: "run" } });
  await untilOpen(registry);
});

test("a service that starts as root has its console as the user that it becomes", async ({ skip }) => {
  skip(!isRoot, "another user");
  const cwd = tempFolder({ "server.mjs": `process.setgid(${NOBODY}); process.setuid(${NOBODY}); ${STAY}` });
  const env = { BOSUN_RUNTIME_DIR: join(cwd, "run") };
  // That user may have no right to read this checkout.
  copyBosun(cwd);
  for (const name of ["fast-string-width", "fast-string-truncated-width"])
    cpSync(join(MODULES, name), join(cwd, "node_modules", name), { recursive: true });
  chmodSync(cwd, 0o755);
  mkdirSync(env.BOSUN_RUNTIME_DIR, 0o700);
  chownSync(env.BOSUN_RUNTIME_DIR, NOBODY, NOBODY);
  const service = start(process.execPath, ["--import", "bosun/register", "server.mjs"], { cwd, env });
  await untilOpen(env.BOSUN_RUNTIME_DIR);

  // That user may have no right to run this Node, so the command becomes them once it has started.
  const asNobody = ["--import", `data:text/javascript,process.setuid(${NOBODY})`, "node_modules/bosun/dist/cli.mjs"];
  const { stdout } = await node([...asNobody, "attach", "server", "diag", "summary", "--json"], { cwd, env });
  expect(JSON.parse(stdout).pid).toBe(service.child.pid);
  service.child.stdin.end();
  expect(await service.ended).toMatchObject({ code: 0, stderr: "" });
  expect(kindsIn(env.BOSUN_RUNTIME_DIR)).toEqual([]);
});

test("root's ps clears the files of a process that has left root", async ({ skip }) => {
  skip(!isRoot, "another user");
  skip(process.platform !== "linux", "/proc");
  const { launch, bosun, registry } = machine({ "server.js": `process.setuid(${NOBODY}); ${STAY}` });
  await launch("server.js", { env: { BOSUN_STALLS: "off" } }).until("ready");
  expect(kindsIn(registry)).toEqual(["json"]);
  expect((await bosun(["ps"])).stdout).toMatch(/^No consoles/);
  expect(kindsIn(registry)).toEqual([]);
});

test("ps clears the sockets of a killed process whose pid is in use again", async () => {
  const { launch, bosun, registry } = machine({ "server.js": STAY });
  const service = launch("server.js");
  await untilOpen(registry);
  service.child.kill("SIGKILL");
  await service.ended;
  movePid(registry, process.pid);

  expect((await bosun(["ps"])).stdout).toMatch(/^No consoles/);
  expect(kindsIn(registry)).toEqual([]);
});

test("ps leaves a living process whose pid means nothing here, as in a container", async () => {
  skipOnWindows("signals");
  const { launch, bosun, registry } = machine({ "server.js": STAY });
  const service = launch("server.js", { env: { BOSUN_STALLS: "off" } });
  await expect.poll(() => kindsIn(registry), { timeout: 30_000 }).toEqual(["console", "json"]);
  service.child.kill("SIGSTOP");
  const pid = 2 ** 30;
  movePid(registry, pid);

  expect(JSON.parse((await bosun(["ps", "--json"])).stdout)).toContainEqual(expect.objectContaining({ pid }));
});

/** Makes the files of the one process in a registry those of another pid. */
function movePid(registry, pid) {
  for (const name of readdirSync(registry)) {
    if (name.endsWith(".json")) rmSync(join(registry, name));
    else renameSync(join(registry, name), join(registry, name.replace(/^\d+/, pid)));
  }
  const entry = { version: 1, pid, name: "server", since: new Date(), socket: join(registry, `${pid}.console`) };
  writeFileSync(join(registry, `${pid}.a.json`), JSON.stringify(entry));
}
