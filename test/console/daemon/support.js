import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { hashPassword, serve } from "bosun/daemon";
import ssh2 from "ssh2";
import { onTestFinished } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { IS_WINDOWS } from "../../helpers/system.js";
import { lab } from "../shell/lab.js";

export const [SE, IP, SB, WILL, WONT, DO, DONT, IAC] = [240, 244, 250, 251, 252, 253, 254, 255];
export const [ECHO, SGA, TIMING_MARK, NAWS] = [1, 3, 6, 31];
export const PASSWORD = "pass wörd";

const password = await hashPassword(PASSWORD);
export const USERS = {
  ops: { password, role: "admin" },
  eve: { password, role: "viewer" },
  sue: { password, role: "viewer", enableRole: "admin" },
};

/** Each user's password is their name, and so is their role. It spares the tests that are not about hashing. */
export const quickAuth = ({ user, password }) => password === user && { role: user };

/** The lab, served on loopback until the test ends. `audit` collects its audit entries. */
export async function serveLab({ commands, ...options } = {}) {
  const folder = tempFolder();
  const audit = [];
  const ssh = options.ssh && { port: 0, hostKey: join(folder, "host_key"), ...options.ssh };
  const settings = { telnet: { port: 0 }, auth: quickAuth, audit: (entry) => audit.push(entry), ...options, ssh };
  const server = await serve(lab({ commands }), { ...settings, limits: { graceTime: 0, ...options.limits } });
  onTestFinished(() => server.close());
  return { server, folder, audit };
}

/** Reads a stream as text. `until(expected)` resolves to all that has come since the last call, up to the match. */
export function reader(stream) {
  let unread = "";
  let isClosed = false;
  let check = () => {};
  stream.on("data", (bytes) => {
    unread += bytes.toString("latin1");
    check();
  });
  const closed = new Promise((resolve) => {
    stream
      .on("error", () => {})
      .on("close", () => {
        isClosed = true;
        check();
        resolve(unread);
      });
  });
  const until = (expected) =>
    new Promise((resolve, reject) => {
      check = () => {
        const end = unread.indexOf(expected) + expected.length;
        if (end < expected.length)
          return isClosed && reject(new Error(`closed without ${JSON.stringify(expected)}: ${JSON.stringify(unread)}`));
        check = () => {};
        resolve(unread.slice(0, end));
        unread = unread.slice(end);
      };
      check();
    });
  const say = (line, expected) => {
    stream.write(`${line}\r\n`);
    return until(expected);
  };
  return { stream, until, say, closed };
}

/** A bare connection to a port on loopback, or to a socket's path. On Windows the file there holds a pipe's name. */
export function dial(where) {
  const socket =
    typeof where === "number" ? connect(where, "127.0.0.1") : connect(IS_WINDOWS ? readFileSync(where, "utf8") : where);
  onTestFinished(() => void socket.destroy());
  return reader(socket);
}

/** A telnet connection at its first prompt. With `editor` it accepts the server's echo. */
export async function logIn(server, user = "admin", { password = user, editor = false } = {}) {
  const client = dial(server.ports.telnet);
  if (editor) client.stream.write(Buffer.of(IAC, DO, ECHO));
  await client.say(`${user}\r\n${password}`, "lab> ");
  return client;
}

/** An ssh2 client that has logged in. It rejects if it cannot. */
export async function sshClient(server, settings = { username: "admin", password: "admin" }) {
  const client = new ssh2.Client();
  onTestFinished(() => void client.destroy());
  const ready = once(client, "ready");
  client.on("error", () => {}).on("close", () => client.emit("error", new Error("closed")));
  client.connect({ host: "127.0.0.1", port: server.ports.ssh, ...settings });
  await ready;
  return client;
}

/** Opens a channel of an ssh2 client, such as "exec" or "shell". */
export function openChannel(client, kind, ...args) {
  return promisify(client[kind]).call(client, ...args);
}
