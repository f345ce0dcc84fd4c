import assert from "node:assert/strict";
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import ssh2 from "ssh2";
import { WebSocket } from "ws";
import { DO, dial, ECHO, FRAME, frame, IAC, reader } from "./wire.js";

const PROMPT = "target> ";
const BASIC = `Basic ${btoa("ops:ops")}`;

/** The ways to a prompt. Each gives a reader, with `type(text)` and `drop()`, which vanishes without a word. */
export const CHANNELS = {
  async telnet({ telnet }) {
    const client = dial(telnet);
    client.stream.write(Buffer.of(IAC, DO, ECHO));
    client.stream.write("ops\r\nops\r\n");
    return { ...client, type: (text) => client.stream.write(text), drop: () => client.stream.resetAndDestroy() };
  },
  async nc({ telnet }) {
    const client = dial(telnet);
    client.stream.write("ops\nops\n");
    return { ...client, type: (text) => client.stream.write(text), drop: () => client.stream.destroy() };
  },
  async attach({ socket }) {
    const client = dial(socket);
    client.stream.write("\0");
    client.stream.write(frame(FRAME.hello, JSON.stringify({ protocol: 1, want: "shell", screen: { columns: 80 } })));
    const type = (text) => client.stream.write(frame(FRAME.input, text));
    return { ...client, type, drop: () => client.stream.destroy() };
  },
  async ssh(addresses) {
    const connection = await connectSsh(addresses);
    const client = reader(await promisify(connection.shell).call(connection, { rows: 0, cols: 80 }));
    return { ...client, type: (text) => client.stream.write(text), drop: () => connection.destroy() };
  },
  async page({ web }) {
    const socket = new WebSocket(`ws://127.0.0.1:${web}/terminal`, { headers: { authorization: BASIC } });
    const screen = new PassThrough();
    socket.on("message", (bytes) =>
      screen.write(bytes, () => socket.send(JSON.stringify({ kind: "taken", length: bytes.length }))),
    );
    socket.on("error", () => {}).on("close", () => screen.destroy());
    return { ...reader(screen), type: (text) => socket.send(Buffer.from(text)), drop: () => socket.terminate() };
  },
};

/** What an operator does at a prompt, before the connection is dropped. `ask(line)` resolves at the next prompt. */
export const DEEDS = {
  async commands({ ask }) {
    assert.match(await ask("numbers 500 | include ^n4 | count"), /111\r?\n/);
    assert.match(await ask("rotue"), /unknown command/);
    await ask("route ?\x15who");
  },
  async "stray failures"({ ask }) {
    assert.match(await ask("bug"), /left on purpose/);
    await ask("stray");
  },
  async "large results"({ ask }) {
    assert.match(await ask("records | include '\\pL|\\pN' | tail 5 | count"), /\b5\b/);
  },
  "drop in a large result": begin("records --json", '{"id":1}'),
  async interrupt({ type, until }) {
    type("wait\r");
    await until("waiting");
    type("\x03");
    await until(PROMPT);
  },
  async monitor({ ask, until }) {
    await ask("terminal monitor");
    await until("tick");
  },
  async "stop reading"({ type, stream }) {
    stream.pause();
    type("numbers 100000\r");
    await sleep(100);
  },
  "drop in a command": begin("wait", "waiting"),
  "drop at a question": begin("pick", "ham"),
  "drop at the pager": begin("terminal length 3; numbers", "n2"),
  async job({ ask }) {
    await ask("numbers 200 &");
  },
  async worker({ ask }) {
    assert.match(await ask("thread answer"), /answered/);
    assert.match(await ask("process throw"), /thrown on purpose/);
  },
  "drop on a thread": begin("thread hold", "held by"),
  async "thread that exits"({ ask }) {
    assert.match(await ask("thread exit"), /% /);
  },
  async "killed worker"({ type, until }) {
    type("process hold\r");
    await until("held by ");
    process.kill(Number.parseInt(await until("."), 10), "SIGKILL");
    assert.match(await until(PROMPT), /% .*SIGKILL/);
  },
};

/** Connections that never see a prompt. */
export const PASSERS_BY = {
  async "drop at the login"({ telnet }) {
    const client = dial(telnet);
    await client.until("Username: ");
    client.stream.destroy();
  },
  async "not SSH"({ ssh }) {
    const client = dial(ssh);
    client.stream.end("GET / HTTP/1.0\r\n\r\n");
    await client.closed;
  },
  async "SSH command"(addresses) {
    const connection = await connectSsh(addresses);
    const client = reader(await promisify(connection.exec).call(connection, "copy"));
    client.stream.end("copied\n");
    assert.equal(await client.closed, "copied\n");
    connection.end();
  },
  async "POST /run"({ web }) {
    const client = post(web, { argv: ["copy"], stdin: "copied" });
    await client.until('"code":0');
    client.stream.destroy();
  },
  async "drop in POST /run"({ web }) {
    const client = post(web, { line: "numbers 100000" });
    await client.until("n100");
    client.stream.destroy();
  },
  async "forwarded run"({ socket }) {
    const client = dial(socket);
    const request = { protocol: 1, want: "run", argv: ["wait"], cwd: "/", env: {}, stdout: {}, stderr: {} };
    client.stream.write(Buffer.concat([Buffer.of(0), frame(FRAME.hello, JSON.stringify(request))]));
    await client.until("waiting");
    client.stream.destroy();
  },
};

/** Logs in on a channel, does a deed and vanishes. */
export async function visit(addresses, channel, deed) {
  const client = await CHANNELS[channel](addresses);
  await client.until(PROMPT);
  // A notice redraws the prompt, so the end of a line's output is known by a command that follows it.
  const ask = async (line) => {
    client.type(`${line}\recho do''ne\r`);
    const shown = await client.until("done\r\n");
    await client.until(PROMPT);
    return shown;
  };
  await DEEDS[deed]({ ...client, ask }).finally(client.drop);
}

function begin(line, sign) {
  return async ({ type, until }) => {
    type(`${line}\r`);
    await until(sign);
  };
}

function post(port, request) {
  const body = JSON.stringify(request);
  const client = dial(port);
  const headers = [`Authorization: ${BASIC}`, "Content-Type: application/json", "Accept: application/x-ndjson"];
  client.stream.write(
    ["POST /run HTTP/1.1", "Host: localhost", ...headers, `Content-Length: ${body.length}`, "", body].join("\r\n"),
  );
  return client;
}

async function connectSsh({ ssh }) {
  const connection = new ssh2.Client().on("error", () => {});
  connection.connect({ host: "127.0.0.1", port: ssh, username: "ops", password: "ops" });
  await once(connection, "ready");
  return connection;
}
