import { expect, test } from "vitest";
import {
  DO,
  DONT,
  dial,
  ECHO,
  IAC,
  IP,
  logIn,
  NAWS,
  SB,
  SE,
  SGA,
  serveLab,
  TIMING_MARK,
  WILL,
} from "../daemon/support.js";

const latin1 = (...bytes) => Buffer.of(...bytes).toString("latin1");

test("it opens with WILL ECHO, WILL SGA and DO NAWS", async () => {
  const { server } = await serveLab();
  expect(await dial(server.ports.telnet).until("Username: ")).toBe(
    `${latin1(IAC, WILL, ECHO, IAC, WILL, SGA, IAC, DO, NAWS)}Username: `,
  );
});

test("a client that accepts the echo gets the editor, and its password is not shown", async () => {
  const { server } = await serveLab({ auth: ({ password }) => password === "hush" });
  const client = dial(server.ports.telnet);
  client.stream.write(Buffer.of(IAC, DO, ECHO));
  expect(await client.say("me\r\0hush", "lab> ")).toMatch(/Username: me\r\nPassword: \r\n.*lab 2.0.0\r\nlab> $/);
  expect(await client.say("expo\t", "lab> ")).toBe("export \r\nexported\r\nlab> ");
});

test("a client that refuses the echo still gets a plain one, and no escape code", async () => {
  const { server } = await serveLab();
  const client = dial(server.ports.telnet);
  client.stream.write(Buffer.of(IAC, DONT, ECHO));
  expect(await client.say("admin\r\nadmin", "lab> ")).not.toContain("\x1b");
  expect(await client.say("export", "lab> ")).toBe("export\r\nexported\r\nlab> ");
  expect(await client.say("", "lab> ")).toBe("\r\nlab> ");
});

test("a client that does not answer gets lines without echo, and a trailing ? as help", async () => {
  const client = await logIn((await serveLab()).server);
  expect(await client.say("export", "lab> ")).toBe("exported\r\nlab> ");
  expect(await client.say("show ?", "lab> ")).toContain("version: The version");
  expect(await client.say("fetch http://a.test/?", "lab> ")).toBe("http://a.test/?\r\nlab> ");
});

test("questions work in line mode, with numbered choices", async () => {
  const client = await logIn((await serveLab()).server);
  const text = await client.say("survey\r\nme\r\nhush\r\n9\r\n3\r\nham, 3", "]]");
  expect(text).toContain("  3) large\r\nSize [medium] % give a number from the list");
  expect(text).toContain('["me","hush","large",["ham","cheese"]]');
});

test("queued lines finish after a half-close", async () => {
  const client = await logIn((await serveLab()).server);
  client.stream.end("numbers 3000 | count\necho last");
  expect((await client.closed).replaceAll("\0", "")).toBe("3000\r\nlab> last\r\n");
});

test("IAC IP and DO TIMING-MARK stop the command, output resumes and the server lives", async () => {
  const client = await logIn((await serveLab()).server);
  await client.say("wait", "waiting\r\n");
  client.stream.write(Buffer.of(IAC, IP, IAC, DO, TIMING_MARK));
  expect(await client.until("lab> ")).toBe(`${latin1(IAC, WILL, TIMING_MARK)}cleaned up\r\nlab> `);
  expect(await client.say("export", "lab> ")).toContain("exported");
});

test("the window's size sets the page, at any time", async () => {
  const client = await logIn((await serveLab()).server, "admin", { editor: true });
  client.stream.write(Buffer.of(IAC, SB, NAWS, 0, 80, 0, 3, IAC, SE));
  expect(await client.say("numbers", "--More--")).toBe("numbers\r\nn1\r\nn2\r\n --More--");
});

test("are-you-there is answered with text", async () => {
  const client = await logIn((await serveLab()).server);
  client.stream.write(Buffer.of(IAC, 246));
  expect(await client.until("lab> ")).toBe("\r\n[lab is here]\r\nlab> ");
});
