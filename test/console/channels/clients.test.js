import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { run } from "../../helpers/process.js";
import { openScreen } from "../../helpers/screen.js";
import { testWith } from "../../helpers/system.js";
import { serveLab } from "../daemon/support.js";

/** What every interactive client must be able to do, from the first prompt on. */
async function useShell({ until, type, resize, ended }) {
  await until(/lab>$/);
  type("pa\t?");
  await until("gloss: Gloss");
  type("\x15echo é日x\x1b[D\x7f\r");
  await until("lab> echo éx\néx\nlab>");
  type("wait\r");
  await until("waiting");
  resize(80, 6);
  type("\x03");
  await until(/cleaned up\nlab>$/);
  type("numbers\r");
  await until("--More--");
  type("q");
  await until(/\d\nlab>$/);
  type("exit\r");
  return (await ended).exitCode;
}

async function telnetLogin(file, args) {
  const { server } = await serveLab();
  const screen = openScreen(file, [...args, "127.0.0.1", String(server.ports.telnet)]);
  await screen.until("Username:");
  screen.type("admin\r");
  await screen.until("Password:");
  screen.type("admin\r");
  return screen;
}

testWith("telnet")("inetutils telnet gets the whole shell", async () => {
  const screen = await telnetLogin("telnet", ["-8"]);
  await useShell(screen);
  expect(screen.text()).toContain("Username: admin\nPassword:\nlab 2.0.0\n");
});

testWith("busybox")("BusyBox telnet gets help, completion and its window's size", async () => {
  const { until, type } = await telnetLogin("busybox", ["telnet"]);
  await until(/lab>$/);
  type("pa\t?");
  await until("gloss: Gloss");
  type("\x15numb\t\r");
  expect(await until("--More--")).toMatch(/lab> numbers\nn1\n.*n23\n --More--$/s);
});

testWith("nc")("netcat runs a piped script to its end, over TCP and the socket", async () => {
  const socket = join(tempFolder(), "lab.sock");
  const { server } = await serveLab({ socket });
  const lines = "numbers 100 | count\nshow ?\n";
  for (const [args, login] of [
    [["127.0.0.1", String(server.ports.telnet)], "admin\nadmin\n"],
    [["-U", socket], ""],
  ]) {
    const { stdout } = await run("nc", ["-N", ...args], { input: login + lines });
    expect(stdout.replaceAll("\0", "")).toContain("lab> 100\r\nlab> Help: show\r\n");
    expect(stdout).not.toContain("\x1b");
  }
});

function sshOptions(server) {
  const settings = [
    "StrictHostKeyChecking=no",
    "UserKnownHostsFile=/dev/null",
    "LogLevel=ERROR",
    "IdentitiesOnly=yes",
    "IdentityAgent=none",
  ];
  return ["-F", "/dev/null", "-p", String(server.ports.ssh), ...settings.flatMap((setting) => ["-o", setting])];
}

async function makeKey(type) {
  const file = join(tempFolder(), "id");
  await run("ssh-keygen", ["-q", "-t", type, ...(type === "rsa" ? ["-b", "2048"] : []), "-N", "", "-f", file]);
  return { file, line: readFileSync(`${file}.pub`, "utf8") };
}

const withSsh = testWith("ssh");

withSsh("OpenSSH logs in with a password and gets the whole shell", async () => {
  const { server } = await serveLab({ ssh: {} });
  const screen = openScreen("ssh", [...sshOptions(server), "-o", "PubkeyAuthentication=no", "admin@127.0.0.1"]);
  await screen.until("password:");
  screen.type("admin\r");
  expect(await useShell(screen)).toBe(0);
});

withSsh("OpenSSH with a wrong password runs nothing", async () => {
  const { server, audit } = await serveLab({ ssh: {} });
  const askpass = join(tempFolder({ askpass: "#!/bin/sh\necho wrong\n" }), "askpass");
  chmodSync(askpass, 0o755);
  const env = { SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: "force" };
  expect(
    await run("ssh", [...sshOptions(server), "-o", "PubkeyAuthentication=no", "admin@127.0.0.1", "reboot"], { env }),
  ).toMatchObject({ code: 255, stdout: "" });
  expect(audit.map(({ event }) => event)).toEqual(["login-failed", "login-failed", "login-failed"]);
});

withSsh("OpenSSH logs in with ed25519 and RSA keys, and not with another", async () => {
  const [ed25519, rsa, other] = await Promise.all(["ed25519", "rsa", "ed25519"].map(makeKey));
  const { server } = await serveLab({
    ssh: {},
    auth: { users: { ops: { keys: [ed25519.line + rsa.line] }, eve: { keys: [other.line] } } },
  });
  const whoami = ({ file }) =>
    run("ssh", [...sshOptions(server), "-o", "BatchMode=yes", "-i", file, "ops@127.0.0.1", "whoami"]);
  expect(await whoami(ed25519)).toMatchObject({ code: 0, stdout: "ops as operator\n" });
  expect(await whoami(rsa)).toMatchObject({ code: 0, stdout: "ops as operator\n" });
  expect(await whoami(other)).toMatchObject({ code: 255, stdout: "" });
});

withSsh("ssh host command has the command's streams and exit status, and ssh host < file runs a script", async () => {
  const { server } = await serveLab({ ssh: {}, auth: "none" });
  const ssh = (words, input) => run("ssh", [...sshOptions(server), "-T", "127.0.0.1", ...words], { input });
  expect(await ssh(["echo a; fail 42"])).toMatchObject({ code: 42, stdout: "a\n", stderr: "lab: it failed\n" });
  expect(await ssh(["total"], "x".repeat(3_000_000))).toMatchObject({ code: 0, stdout: "3000000 bytes\n" });
  expect((await ssh(["numbers 50000"])).stdout).toMatch(/^n1\n.*\nn50000\n$/s);
  expect(await ssh([], "export\r\nfail 5\r\n")).toMatchObject({
    code: 5,
    stdout: "exported\n",
    stderr: "lab: line 2: it failed\n",
  });
});

withSsh("ssh -t host command can ask a question", async () => {
  const { server } = await serveLab({ ssh: {}, auth: "none" });
  const { until, type, ended } = openScreen("ssh", [...sshOptions(server), "-t", "127.0.0.1", "wipe; fail 3"]);
  await until("Wipe?");
  type("y\r");
  expect((await ended).exitCode).toBe(3);
  await until("WIPED\n% it failed");
});
