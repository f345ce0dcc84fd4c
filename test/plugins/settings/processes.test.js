import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { serve } from "bosun/daemon";
import { expect, onTestFinished, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { node, run, start } from "../../helpers/process.js";
import { skipOnWindows, testWith } from "../../helpers/system.js";
import { MAIN, newStore, openShop, serveShop, startService, storedIn } from "./rig.js";

test("a service sees the commit of a one-shot process, and tells its operators", async () => {
  const { live, store, logIn } = await serveShop();
  const eve = await logIn("eve");
  const { code } = await node([MAIN, "settings", "set", "log", "level", "debug", "--for", "1h"], {
    env: { STORE: store, USER: "cron" },
  });
  await eve.until("% cron committed settings: log level");
  expect([code, live.values.log.level]).toEqual([0, "debug"]);
});

test("a process that is killed while it commits loses nothing, and leaves no half", async () => {
  const store = newStore();
  for (let round = 0; round < 8; round++) {
    const { child, until, ended } = start(process.execPath, [MAIN], { env: { STORE: store, CHURN: "1" } });
    await until("\n");
    // Each round's kill falls on another part of a commit.
    await sleep(round * 3);
    child.kill("SIGKILL");
    const { stdout, stderr } = await ended;
    const { values, revision, history } = storedIn(store);
    const size = values["pool size"];
    expect([stderr, values["upstream a weight"], revision, history.at(-1).revision]).toEqual([
      "",
      size,
      size - 10,
      size - 10,
    ]);
    expect(size).toBeGreaterThanOrEqual(Number(stdout.trim().split("\n").at(-1)));
  }
  expect((await openShop({ store }).run("settings set pool size 5")).code).toBe(0);
  expect(readdirSync(dirname(store)).filter((name) => !name.endsWith(".break"))).toEqual(["settings.json"]);
});

test("a kill inside the window restores the earlier values, and leaves nothing that cannot be confirmed", async () => {
  const store = newStore();
  const { kill, operator } = await startService(store);
  await operator.say(
    "settings set log level debug --for 1h; configure; set pool size 50; commit confirmed",
    "unless confirmed",
  );
  const bystander = openShop({ store });
  expect((await bystander.run("values")).value.pool.size).toBe(50);
  await bystander.live.close();
  await kill();

  const applied = [];
  const { live, warnings, configure } = openShop({ store, apply: ({ pool }) => applied.push(pool.size) });
  await live.open();
  expect([applied, live.values.log.level]).toEqual([[10], "debug"]);
  expect(warnings).toEqual(["settings: rolled back pool size (not confirmed before its process ended)"]);
  expect((await configure("set pool size 50", "commit confirmed", "commit")).stdout).toMatch(/Confirmed\n$/);
});

test("a limit on the size of files fails the commit, and leaves the store as it was", async () => {
  skipOnWindows("resource limits");
  const { run: commit, store } = openShop();
  await commit("settings set pool size 20");
  const before = readFileSync(store, "utf8");
  // With no room at all it is the lock that cannot be written, and with a little the draft.
  for (const blocks of [0, 1]) {
    const script = `ulimit -f ${blocks}; exec "$0" "$1" settings set db password ${"x".repeat(2000)}`;
    const { code, stderr } = await run("sh", ["-c", script, process.execPath, MAIN], { env: { STORE: store } });
    expect([code, stderr]).toEqual([1, `shop: Commit failed: cannot write ${store}: file too large\n`]);
    expect([readFileSync(store, "utf8"), readdirSync(dirname(store))]).toEqual([before, ["settings.json"]]);
  }
});

// A container may forbid mounts even where the program is installed, so this one is never required.
const mayMount = spawnSync("unshare", ["-rm", "mount", "-t", "tmpfs", "none", dirname(MAIN)]).status === 0;

test("a full disk fails the commit, and the next one works once there is room", async ({ skip }) => {
  skip(!mayMount, "the right to mount");
  const cwd = tempFolder();
  const script = `mount -t tmpfs -o size=64k none "$PWD" && cd "$PWD" || exit
    shop() { "$0" "$MAIN" settings "$@"; }
    shop set pool size 20; cat /dev/zero > filler 2> /dev/null
    shop set pool size 30; ls; rm filler; shop set pool size 40`;
  const { stdout, stderr } = await run("unshare", ["-rm", "sh", "-c", script, process.execPath], {
    cwd,
    env: { MAIN, STORE: "settings.json" },
  });
  expect(stderr).toBe(`shop: Commit failed: cannot write ${cwd}/settings.json: no space left on device\n`);
  expect(stdout).toContain("+ pool size 20\nfiller\nsettings.json\n- pool size 20\n+ pool size 40\n");
});

testWith("python3-netmiko", "/usr/bin/python3 -c 'import netmiko'")(
  "netmiko's vyos driver configures and commits",
  async () => {
    const { app, live } = openShop({
      vyos: true,
      check: ({ pool }) => pool.size < 100 || Promise.reject(new Error("too many")),
    });
    const server = await serve(app, {
      ssh: { port: 0, hostKey: `${tempFolder()}/key` },
      auth: () => ({ role: "operator" }),
    });
    onTestFinished(() => server.close());
    const script = fileURLToPath(new URL("netmiko-session.py", import.meta.url));
    const { stdout, stderr } = await run("/usr/bin/python3", [script, String(server.ports.ssh)]);
    expect(JSON.parse(stdout || JSON.stringify({ stderr }))).toEqual({
      committed: expect.stringContaining("Commit complete"),
      refused: expect.stringContaining("Commit failed: check refused the values: too many"),
      prompt: "shop$",
      history: expect.stringMatching(/ops +set pool size 50; .* by netmiko/),
    });
    expect(live.values).toMatchObject({ pool: { size: 50 }, upstream: { eu: { weight: 5 } } });
  },
);
