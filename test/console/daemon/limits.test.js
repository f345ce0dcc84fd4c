import { expect, test } from "vitest";
import { dial, IAC, logIn, SB, serveLab, sshClient } from "./support.js";

test("sessions: one more is refused, until one leaves", async () => {
  const { server } = await serveLab({ limits: { sessions: 1 } });
  const first = await logIn(server);
  expect(await dial(server.ports.telnet).closed).toBe("% too many sessions: the limit is 1\r\n");
  first.stream.write("exit\n");
  await first.closed;
  expect(await (await logIn(server)).say("export", "lab> ")).toContain("exported");
});

test("connections that have not logged in, over both channels together", async () => {
  const { server } = await serveLab({ ssh: {}, limits: { pendingLogins: 1 } });
  const waiting = dial(server.ports.telnet);
  await waiting.until("Username: ");
  const refusal = "too many connections are waiting to log in: the limit is 1\r\n";
  expect(await dial(server.ports.telnet).closed).toBe(`% ${refusal}`);
  expect(await dial(server.ports.ssh).closed).toBe(refusal);
  await waiting.say("admin\nadmin", "lab> ");
  await expect(sshClient(server)).resolves.toBeDefined();
});

test("login time", async () => {
  const { server } = await serveLab({ ssh: {}, limits: { loginTime: 50 } });
  expect(await dial(server.ports.telnet).closed).toContain("Username: \r\n% no login within 0.05s\r\n");
  expect(await dial(server.ports.ssh).closed).toMatch(/^SSH-2.0-/);
});

test("idle time ends a session at its prompt, but not one whose command is working", async () => {
  const { server } = await serveLab({ limits: { idleTime: 50 } });
  const [busy, idle] = [dial(server.ports.telnet), dial(server.ports.telnet)];
  await busy.say("admin\nadmin\nwait", "waiting");
  idle.stream.write("admin\nadmin\n");
  expect(await idle.closed).toContain("lab> \r\n% closed after 0.05s without input\r\n");
  busy.stream.write("\x03");
  expect(await busy.until("cleaned up")).not.toContain("closed");
});

test("line length: the line is refused and the session goes on", async () => {
  const client = await logIn((await serveLab({ limits: { lineLength: 100 } })).server);
  expect(await client.say(`echo ${"x".repeat(2_000_000)}\nexport`, "exported")).toBe(
    "% the line is too long: the limit is 100 bytes\r\nlab> exported",
  );
});

test("subnegotiation size", async () => {
  const client = dial((await serveLab()).server.ports.telnet);
  client.stream.write(Buffer.concat([Buffer.of(IAC, SB, 24), Buffer.alloc(300, 65)]));
  expect(await client.closed).toContain("% a telnet subnegotiation is too long: the limit is 256 bytes");
});

test("typed-ahead input: the session ends, and none of it runs", async () => {
  const client = await logIn((await serveLab({ limits: { typeAhead: 1000 } })).server);
  await client.say("wait", "waiting\r\n");
  client.stream.write("export\n".repeat(30_000));
  const text = await client.closed;
  expect(text).toContain("% too much input was typed ahead: the limit is 1000 bytes");
  expect(text).not.toContain("exported");
});
