import { once } from "node:events";
import { command } from "bosun";
import { expect, onTestFinished, test, vi } from "vitest";
import { basic, send, serveWeb, terminal } from "./support.js";

test("a terminal is a session like any other, in who and in the audit log", async () => {
  const { url, audit } = await serveWeb();
  const shell = await terminal(url, basic("viewer"));
  expect(await shell.say("who", "you")).toMatch(/viewer +viewer +web +127\.0\.0\.1/);
  await shell.say("reboot", "needs the role admin");
  shell.stream.write("exit\r");
  expect((await once(shell.socket, "close"))[0]).toBe(1000);
  expect(audit.at(-1)).toMatchObject({ event: "logout", channel: "web", user: "viewer" });
});

test("a page that takes nothing holds its command back, and Ctrl-C still reaches that", async () => {
  let [made, signal] = [0];
  const flood = command({
    async *run(_, ctx) {
      signal = ctx.signal;
      while (++made < 5000) yield "x".repeat(1000);
    },
  });
  const { url } = await serveWeb({ commands: { flood } });
  const shell = await terminal(url, undefined, { takes: false });
  shell.stream.write("flood\r");
  await vi.waitFor(() => expect(made).toBeGreaterThan(64));
  // Other work has had its turns by the time that this is answered.
  await (await terminal(url)).say("numbers 3000", "n3000");
  shell.stream.write("\x03");
  await once(signal, "abort");
  expect(made).toBeLessThan(400);
});

test("a quiet terminal hears every 20 s that the server is there", async () => {
  const { url } = await serveWeb({ auth: "none" });
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
  const shell = await terminal(url);
  await shell.say("echo here", "here\r\nlab>");
  vi.advanceTimersByTime(20_000);
  while (!shell.messages.length) await once(shell.socket, "message");
  expect(shell.messages).toEqual([{ kind: "alive" }]);
});

test("a page that vanishes aborts its command", async () => {
  const { url, audit } = await serveWeb();
  const shell = await terminal(url);
  await shell.say("wait", "waiting");
  shell.socket.terminate();
  await vi.waitFor(() => expect(audit.slice(-2)).toMatchObject([{ line: "wait", exitCode: 130 }, { event: "logout" }]));
});

test("the limits on sessions and on idle time hold, and say so", async () => {
  const { url } = await serveWeb({ limits: { sessions: 1, idleTime: 100 } });
  const first = await terminal(url);
  await first.say("wait", "waiting");
  expect(await (await terminal(url)).closed).toBe("% too many sessions: the limit is 1\r\n");
  first.stream.write("\x03");
  expect(await first.closed).toContain("% closed after 0.1s without input");
});

test("a closing server says so, even to a page that is behind", async () => {
  const { url, server } = await serveWeb();
  const shell = await terminal(url, undefined, { takes: false });
  await shell.say("numbers", "n9000");
  const [[status]] = await Promise.all([once(shell.socket, "close"), server.close()]);
  expect(status).toBe(1000);
  expect(await shell.closed).toContain("% the server is shutting down");
});

test.each(["null", "{", '{"kind":"resize","columns":{}}', '{"kind":"dance","length":1}'])(
  "the message %s ends only its session",
  async (text) => {
    const { url, faults } = await serveWeb();
    const shell = await terminal(url);
    shell.socket.send(text);
    expect(await shell.closed).toContain("a message that this server does not know");
    expect(faults).toEqual([]);
  },
);

test("a message over the limit closes the socket", async () => {
  const { socket } = await terminal((await serveWeb()).url);
  socket.send(Buffer.alloc(65_537, "a"));
  expect((await once(socket, "close"))[0]).toBe(1009);
});

test("an upgrade that arrives as a plain request says what is missing", async () => {
  const { status, body } = await send(`${(await serveWeb()).url}terminal`);
  expect([status, body.error.message]).toEqual([426, expect.stringContaining("server.web.upgrade")]);
});
