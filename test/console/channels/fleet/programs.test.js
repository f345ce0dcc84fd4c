import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { tempFolder, tempProject } from "../../../helpers/files.js";
import { node, run, start } from "../../../helpers/process.js";
import { REDIS_PROBE, testWithRedis as test } from "../../../helpers/redis.js";
import { testWith } from "../../../helpers/system.js";
import { machine, STAY } from "../../../plugins/diagnostics/support.js";
import { eventually, fleetAt, SECRET, sharedRedis } from "./rig.js";

const redis = sharedRedis();

test("bosun/register joins a fleet from variables, and still lets its process end", async () => {
  const { launch, bosun } = machine({ "server.js": STAY });
  const common = { BOSUN_FLEET_REDIS: redis.url, BOSUN_FLEET_SECRET: `${SECRET}\n`, BOSUN_FLEET_GROUP: randomUUID() };
  const services = [
    { BOSUN_FLEET_NAME: "a", BOSUN_FLEET_LABELS: "zone=eu, tier=web" },
    { BOSUN_FLEET_NAME: "b" },
    { BOSUN_FLEET_SECRET: "short" },
  ].map((env) => launch("server.js", { env: { ...common, ...env } }));
  const [a, b, mistaken] = services.map(({ child }) => child.pid);
  const attach = (pid, line) => bosun(["attach", String(pid), ...line.split(" ")]);

  await eventually(async () => {
    const { stdout } = await attach(b, "on all diag summary --json");
    expect(JSON.parse(stdout)).toMatchObject([
      { member: "a", pid: a },
      { member: "b", pid: b },
    ]);
  });
  expect((await attach(b, "fleet list tier=web")).stdout).toMatch(/\na +zone=eu,tier=web /);
  expect((await attach(mistaken, "fleet list")).stderr).toContain("fleet.secret must have at least 32 characters");
  for (const { child, ended } of services) {
    child.stdin.end();
    expect(await ended).toMatchObject({ code: 0, stdout: "ready\n", stderr: "" });
  }
});

test("a daemon's one-shot runs are forwarded to its fleet", async () => {
  const fleet = { redis: redis.url, secret: SECRET, group: randomUUID(), name: "web-1" };
  const cwd = tempProject({
    "main.js": `import { command, program } from "bosun";
      import { daemon } from "bosun/daemon";
      const plugins = [daemon({ forward: true, socket: "s", fleet: ${JSON.stringify(fleet)} })];
      await program({ name: "shop", plugins, commands: { stats: command({ run: () => ({ size: 5 }) }) } }).main();`,
  });
  const options = { cwd, env: { HOME: cwd } };
  const line = ["main.js", "on", "--batch", "1", "all", "stats", "--json"];
  expect((await node(line, options)).stderr).toContain("only the daemon is a member of the fleet");
  start(process.execPath, ["main.js", "daemon", "run"], options);
  await eventually(async () =>
    expect(await node(line, options)).toMatchObject({ code: 0, stdout: '[{"member":"web-1","size":5}]\n' }),
  );
});

testWith("ssh and redis-server", `command -v ssh && ${REDIS_PROBE}`)("ssh runs a command on all", async () => {
  const cwd = tempFolder();
  const fleet = fleetAt(redis.url);
  const { server } = await fleet.add("web-1", { ssh: { port: 0, hostKey: join(cwd, "host_key") } });
  await fleet.add("web-2");
  writeFileSync(join(cwd, "ask"), "#!/bin/sh\necho admin\n", { mode: 0o755 });
  const options = "-F /dev/null -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -o LogLevel=ERROR";
  const env = { SSH_ASKPASS: join(cwd, "ask"), SSH_ASKPASS_REQUIRE: "force" };
  const ssh = (line) => run("ssh", `${options} -p ${server.ports.ssh} admin@127.0.0.1 ${line}`.split(" "), { env });

  expect(await ssh("on all stats --json")).toMatchObject({
    code: 0,
    stdout: '[{"member":"web-1","size":99,"hits":2},{"member":"web-2","size":98,"hits":4}]\n',
  });
  expect(await ssh("on all flush --fail-on web-2")).toMatchObject({ code: 7, stdout: "web-1: Flushed\n" });
});
