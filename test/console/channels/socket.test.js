import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { frameReader, writeFrame } from "../../../src/console/channels/frames.ts";
import { modeOf, tempFolder } from "../../helpers/files.js";
import { skipOnWindows } from "../../helpers/system.js";
import { dial, serveLab } from "../daemon/support.js";

async function serveSocket(socket = join(tempFolder(), "run/lab.sock")) {
  return { ...(await serveLab({ socket, telnet: undefined, auth: undefined })), socket };
}

test("the socket is private, in a private folder", async () => {
  const { socket } = await serveSocket();
  expect([socket, dirname(socket)].map((path) => modeOf(path))).toEqual([0o600, 0o700]);
});

test("the socket is gone after closing", async () => {
  const { server, socket } = await serveSocket();
  await server.close();
  expect(readdirSync(dirname(socket))).toEqual([]);
});

test("a plain client gets a session of lines, with the highest role", async () => {
  const client = dial((await serveSocket()).socket);
  await client.until("lab 2.0.0\r\nPress Enter to begin.\r\n");
  await client.say("reboot", "REBOOTED");
  // A named pipe cannot be closed by half: it closes whole a moment later.
  skipOnWindows("Unix sockets");
  client.stream.end("reboot\n");
  expect(await client.closed).toContain("REBOOTED");
});

test("a socket in use, a file in the way and a path that is too long are refused", async () => {
  const { socket } = await serveSocket();
  await expect(serveSocket(socket)).rejects.toThrow(`another process is listening on ${socket}`);
  const file = join(tempFolder({ notes: "keep" }), "notes");
  await expect(serveSocket(file)).rejects.toThrow("is in the way");
  expect(readFileSync(file, "utf8")).toBe("keep");
  skipOnWindows("Unix sockets");
  await expect(serveSocket(join(tempFolder(), "x".repeat(100)))).rejects.toThrow("longer than 103 bytes");
});

const hello = (text) => Buffer.concat([Buffer.of(0, 0, 0, 0, 0, text.length), Buffer.from(text)]);

test.each([
  [Buffer.of(0, 99, 0, 0, 0, 0), "a frame is of an unknown kind"],
  [Buffer.of(0, 0, 255, 255, 255, 255), "a frame is too long"],
  [Buffer.of(0, 1, 0, 0, 0, 0), "the first frame is not a hello"],
  [hello("{"), "JSON"],
  [hello('{"protocol":2,"want":"run"}'), "the daemon is of another version"],
  [hello('{"protocol":1,"want":"stop"}'), "this console is part of a service"],
  [hello('{"protocol":1,"want":"run","argv":[1]}'), "the client's request is not complete"],
  [
    Buffer.concat([hello('{"protocol":1,"want":"script"}'), Buffer.of(2, 0, 0, 0, 0, 1, 0, 0, 0, 1, 65)]),
    "input came that was not asked for",
  ],
])("a bad frame gets a reason, and the server lives: %#", async (bytes, reason) => {
  const { socket } = await serveSocket();
  const client = dial(socket);
  client.stream.write(bytes);
  expect(await client.closed).toContain(reason);
  await dial(socket).say("export", "exported");
});

test("frames come back the same in any chunks", () => {
  const frames = fc.array(fc.tuple(fc.constantFrom("input", "stdout", "exit"), fc.uint8Array({ maxLength: 20 })));
  const property = fc.property(frames, fc.integer({ min: 1, max: 30 }), (sent, size) => {
    const written = [];
    for (const [kind, payload] of sent)
      writeFrame({ writable: true, write: (bytes) => written.push(bytes) }, kind, payload);
    const bytes = Buffer.concat(written);
    const received = [];
    const read = frameReader((kind, payload) => received.push([kind, Uint8Array.from(payload)]));
    for (let at = 0; at < bytes.length; at += size) read(bytes.subarray(at, at + size));
    expect(received).toEqual(sent);
  });
  fc.assert(property, { seed: 5 });
});
