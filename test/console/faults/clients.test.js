import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { run, start } from "../../helpers/process.js";
import { testWith } from "../../helpers/system.js";
import { eventually } from "../../plugins/workers/rig.js";
import { startService } from "./rig.js";

/** The options with which OpenSSH logs in to the service as a user, whose password is their name. */
function sshAs(user, { cwd, ports }) {
  const askPass = join(cwd, `ask-${user}`);
  writeFileSync(askPass, `#!/bin/sh\necho ${user}\n`, { mode: 0o755 });
  const settings = ["StrictHostKeyChecking=no", "UserKnownHostsFile=/dev/null", "LogLevel=ERROR", `Port=${ports.ssh}`];
  const options = ["-F", "/dev/null", ...settings.flatMap((one) => ["-o", one])];
  return {
    options,
    host: `${user}@127.0.0.1`,
    spawn: { cwd, env: { SSH_ASKPASS: askPass, SSH_ASKPASS_REQUIRE: "force" } },
  };
}

/** Opens a connection for others to share, as `ssh -M -N` does. */
async function startMaster(service, user) {
  const { options, host, spawn } = sshAs(user, service);
  const shared = [...options, "-o", "ControlPath=mux"];
  const master = start("ssh", [...shared, "-M", "-N", host], spawn);
  await eventually(async () => expect((await run("ssh", [...shared, "-O", "check", host], spawn)).code).toBe(0));
  // Without a password, a client that found no master could not log in by itself.
  const through = (...words) =>
    run("ssh", [...shared, "-o", "BatchMode=yes", ...words.with(-1, host), words.at(-1)], spawn);
  return { master, through };
}

testWith("ssh")("stdin throws when ssh is killed in mid-upload", async () => {
  const service = await startService();
  const { options, host, spawn } = sshAs("viewer", service);
  const client = start("ssh", [...options, host, "upload"], spawn);
  client.child.stdin.write("row1\nrow2\nro");
  await client.until("got 12");
  client.child.kill("SIGKILL");
  await eventually(() => expect(readFileSync(join(service.cwd, "upload"), "utf8")).toBe("input-cut"));
  await run("ssh", [...options, host, "upload"], { ...spawn, input: "row1\nrow2\nro" });
  expect(readFileSync(join(service.cwd, "upload"), "utf8")).toBe("complete");
  await service.expectAlive();
});

for (const [program, wordsFor, login] of [
  ["nc", ({ ports }) => ["127.0.0.1", String(ports.telnet)], "viewer\nviewer\n"],
  ["nc", () => ["-U", "console.sock"], ""],
  ["ssh", (service) => [...sshAs("viewer", service).options, "-T", "viewer@127.0.0.1"], ""],
]) {
  testWith(program)(`the half line of a killed ${program} does not run${login && ", over telnet"}`, async () => {
    const service = await startService({ settings: { audit: "audit.log" } });
    const client = start(program, wordsFor(service), sshAs("viewer", service).spawn);
    client.child.stdin.write(`${login}ping\nrecords 1`);
    await client.until("pong");
    client.child.kill("SIGKILL");
    const audit = () => readFileSync(join(service.cwd, "audit.log"), "utf8");
    await eventually(() => expect(audit()).toContain("logout"));
    expect(audit()).not.toContain("records");
    await service.expectAlive();
  });
}

testWith("ssh")("who shows a connection that has no session, and kick ends it", async () => {
  const service = await startService();
  const { master, through } = await startMaster(service, "operator");
  expect(await through("ping")).toMatchObject({ code: 0, stdout: "pong\n" });
  const admin = await service.logIn("admin");
  const rows = JSON.parse(await admin.run("who --json"));
  expect(rows).toMatchObject([
    { user: "admin", command: "who --json", state: "you" },
    { user: "operator", channel: "ssh", state: "connected" },
  ]);
  await admin.run(`kick ${rows[1].session}`);
  await master.ended;
  expect((await through("ping")).code).toBe(255);
});

testWith("ssh")("refused sftp requests leave the connection its channels", async () => {
  const service = await startService();
  const { through } = await startMaster(service, "viewer");
  for (let count = 0; count < 17; count++) expect((await through("-s", "sftp")).code).toBe(1);
  expect(await through("ping")).toMatchObject({ code: 0, stdout: "pong\n" });
});
