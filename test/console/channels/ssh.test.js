import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { command } from "bosun";
import ssh2 from "ssh2";
import { expect, test } from "vitest";
import { MODULES, modeOf, tempFolder } from "../../helpers/files.js";
import { deferred } from "../../helpers/promises.js";
import { openChannel, reader, serveLab, sshClient } from "../daemon/support.js";

test("the host key is made once, privately, and kept", async () => {
  const hostKey = join(tempFolder(), "keys/host");
  const seen = [];
  for (const _ of [1, 2]) {
    const { server } = await serveLab({ ssh: { hostKey } });
    await sshClient(server, {
      username: "admin",
      password: "admin",
      hostVerifier: (key) => seen.push(key.toString("base64")) > 0,
    });
  }
  expect(seen[1]).toBe(seen[0]);
  expect(readFileSync(hostKey, "utf8")).toContain("PRIVATE KEY");
  expect(modeOf(hostKey)).toBe(0o600);
});

test("a host key file that is not one is named, and left alone", async () => {
  const hostKey = join(tempFolder({ host: "notes" }), "host");
  await expect(serveLab({ ssh: { hostKey } })).rejects.toThrow(`${hostKey} cannot be the SSH host key`);
  expect(readFileSync(hostKey, "utf8")).toBe("notes");
});

test("the public half of a key is no host key", async () => {
  const key = Buffer.concat([Buffer.from("\0\0\0\x0bssh-ed25519\0\0\0\x20"), Buffer.alloc(32, 7)]);
  const hostKey = join(tempFolder({ "host.pub": `ssh-ed25519 ${key.toString("base64")}` }), "host.pub");
  await expect(serveLab({ ssh: { hostKey } })).rejects.toThrow(
    `${hostKey} cannot be the SSH host key: it is not a private key`,
  );
});

test("an empty host key file is said to be empty", async () => {
  const hostKey = join(tempFolder({ host: "" }), "host");
  await expect(serveLab({ ssh: { hostKey } })).rejects.toThrow("it is empty. Remove it, and a new key is made");
});

test("a known public key with another key's signature is refused", async () => {
  const [own, other] = [1, 2].map(() => ssh2.utils.generateKeyPairSync("ecdsa", { bits: 256 }));
  const { server } = await serveLab({ ssh: {}, auth: { users: { ops: { keys: [own.public] } } } });
  const key = ssh2.utils.parseKey(other.private);
  key.getPublicSSH = () => ssh2.utils.parseKey(own.public).getPublicSSH();
  await expect(
    sshClient(server, { username: "ops", authHandler: [{ type: "publickey", username: "ops", key }] }),
  ).rejects.toThrow();
  await expect(sshClient(server, { username: "ops", privateKey: own.private })).resolves.toBeDefined();
});

test("a terminal of no size works, and follows a resize", async () => {
  const client = await sshClient((await serveLab({ ssh: {} })).server);
  const shell = reader(await openChannel(client, "shell", { rows: 0, cols: 0, term: "vt100" }));
  expect(await shell.until("lab> ")).toBe("lab 2.0.0\r\nlab> ");
  shell.stream.setWindow(3, 80);
  expect(await shell.say("\0numbers", "--More--")).toBe("numbers\r\nn1\r\nn2\r\n --More--");
});

test("roles hold for a single command too", async () => {
  const client = await sshClient((await serveLab({ ssh: {} })).server, { username: "viewer", password: "viewer" });
  const channel = await openChannel(client, "exec", "reboot");
  const stderr = reader(channel.stderr).until("\n");
  expect((await once(channel.resume(), "close"))[0]).toBe(2);
  expect(await stderr).toBe('lab: "reboot" needs the role admin\n');
});

test("large outputs on both streams arrive whole, and once", async () => {
  const MIB = 1024 * 1024;
  const both = command({
    run(_, ctx) {
      ctx.stdout.write("o".repeat(3 * MIB));
      ctx.stderr.write("e".repeat(5 * MIB));
    },
  });
  const client = await sshClient((await serveLab({ ssh: {}, commands: { both } })).server);
  const channel = await openChannel(client, "exec", "both");
  const [stdout, stderr, [code]] = await Promise.all([text(channel), text(channel.stderr), once(channel, "exit")]);
  expect([stdout.length, stderr.length, code]).toEqual([3 * MIB, 5 * MIB, 0]);
});

test("with a terminal too, a ? on an unknown command is a usage error", async () => {
  const client = await sshClient((await serveLab({ ssh: {} })).server);
  const channel = await openChannel(client, "exec", "nope?", { pty: true });
  expect((await once(channel.resume(), "close"))[0]).toBe(2);
});

test("the signal aborts when the client vanishes", async () => {
  const aborted = deferred();
  const watch = command({
    run: (_, ctx) => ctx.print("begun") ?? once(ctx.signal, "abort").then(() => aborted.resolve("aborted")),
  });
  const client = await sshClient((await serveLab({ ssh: {}, commands: { watch } })).server);
  await reader(await openChannel(client, "exec", "watch")).until("begun");
  client.destroy();
  expect(await aborted.promise).toBe("aborted");
});

test("each channel counts as a session", async () => {
  const client = await sshClient((await serveLab({ ssh: {}, limits: { sessions: 1 } })).server);
  await reader(await openChannel(client, "shell")).until("lab> ");
  expect(await reader(await openChannel(client, "shell")).closed).toContain("% too many sessions: the limit is 1");
});

test("file transfer and forwarding are refused", async () => {
  const { server } = await serveLab({ ssh: {} });
  const client = await sshClient(server);
  await expect(openChannel(client, "sftp")).rejects.toThrow();
  await expect(openChannel(client, "forwardOut", "127.0.0.1", 1, "127.0.0.1", server.ports.telnet)).rejects.toThrow();
});

test("an exit code of 256 is a failure", async () => {
  const client = await sshClient((await serveLab({ ssh: {} })).server);
  expect(await new Promise((resolve) => client.exec("fail 256", (_, channel) => channel.on("exit", resolve)))).toBe(1);
});

test("a client cannot choose a key exchange that holds the event loop, or compression", async () => {
  const { server } = await serveLab({ ssh: {} });
  const offer = (algorithms) => sshClient(server, { username: "admin", password: "admin", algorithms });
  await expect(offer({ kex: ["diffie-hellman-group18-sha512"] })).rejects.toThrow("no matching key exchange");
  await expect(offer({ compress: ["zlib"] })).rejects.toThrow("compression");
});

test("ssh2 still has the two private fields that would make it send a piece twice", () => {
  const source = readFileSync(join(MODULES, "ssh2/lib/Channel.js"), "utf8");
  expect(source).toMatch(/this\._chunk = .*this\._chunkcb = /s);
});
