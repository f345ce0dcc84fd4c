import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { dial } from "../console/daemon/support.js";
import { CLI, ROOT, tempFolder } from "../helpers/files.js";
import { node, start } from "../helpers/process.js";
import { testWithRedis } from "../helpers/redis.js";
import { skipOnWindows } from "../helpers/system.js";

async function startService(cwd, more) {
  const env = { PORT: "0", SETTINGS_STORE: "settings.json", ...more };
  const service = start(process.execPath, [join(ROOT, "examples/service/dist/main.js")], { cwd, env });
  const { stdout } = await service.until("serving");
  const get = (path) => fetch(new URL(path, /http:\S+/.exec(stdout)[0]), { headers: { connection: "close" } });
  const attach = (input) => node([CLI, "attach", "service.sock"], { cwd, input });
  return { service, stdout, get, attach };
}

test("the console shows the live counters, changes the log level, and closes with the service", async () => {
  const telnet = { CONSOLE_PORT: "0", CONSOLE_PASSWORD: "sesame" };
  const { service, stdout, get, attach } = await startService(tempFolder(), telnet);

  for (const path of ["/", "/", "/missing"]) await get(path);
  expect(await attach("show counters")).toMatchObject({
    code: 0,
    stdout: "STATUS  COUNT\n   200      2\n   404      1\n",
  });
  expect(service.seen.stdout).not.toContain("debug:");

  const operator = dial(Number(/telnet port (\d+)/.exec(stdout)[1]));
  await operator.say("ops\nsesame\nterminal monitor; settings set log level debug", "+ log level debug");
  await get("/");
  await Promise.all([operator.until("debug: GET / 200"), service.until("debug: GET / 200")]);

  skipOnWindows("signals");
  service.child.kill("SIGTERM");
  expect(await operator.closed).toContain("the server is shutting down");
  expect((await service.ended).code).toBe(0);
  expect(await attach("")).toMatchObject({ code: 1, stderr: "bosun: nothing is listening on service.sock\n" });
});

test("a rate limit takes effect at once, outlasts a kill, and can be reset", async () => {
  const cwd = tempFolder();
  const statuses = async ({ get }) => [(await get("/")).status, (await get("/")).status, (await get("/")).status];
  const first = await startService(cwd);
  expect(await statuses(first)).toEqual([200, 200, 200]);
  expect((await first.attach("settings set limit window 0")).stderr).toContain("limit window must be at least 1s");
  await first.attach("configure\nset limit requests 2\nset limit window 1h\ncommit");
  expect(await statuses(first)).toEqual([200, 200, 429]);
  first.service.child.kill("SIGKILL");
  await first.service.ended;

  const second = await startService(cwd);
  expect(await statuses(second)).toEqual([200, 200, 429]);
  await second.attach("settings reset limit");
  expect(await statuses(second)).toEqual([200, 200, 200]);
});

testWithRedis("one command starts three replicas that share a console and their settings, and stops them", async () => {
  const cwd = tempFolder();
  const fleet = start(process.execPath, [join(ROOT, "examples/service/dist/fleet.js"), "--port", "0"], { cwd });
  const stop = () => fleet.child.kill("SIGTERM") && fleet.ended;
  onTestFinished(stop);
  await fleet.until("The fleet is up");
  const attach = async (input) => (await node([CLI, "attach", "web-3.sock"], { cwd, input })).stdout;
  const shows = (line, stdout) => vi.waitFor(async () => expect(await attach(line)).toBe(stdout), { timeout: 30_000 });

  await shows("on zone=eu diag summary | fields member", "MEMBER\nweb-1\nweb-2\n");
  await attach("settings set log level warn");
  await shows("on all settings show | where value warn | fields member", "MEMBER\nweb-1\nweb-2\nweb-3\n");

  await stop();
  expect(readdirSync(cwd)).toEqual([]);
});
