import { randomUUID } from "node:crypto";
import { fileURLToPath } from "node:url";
import { serve } from "bosun/daemon";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { start } from "../../../helpers/process.js";
import { hasRedis, startRedis } from "../../../helpers/redis.js";
import { DO, dial, ECHO, IAC, quickAuth } from "../../daemon/support.js";
import { shop } from "./shop.js";

export const SECRET = "0123456789abcdefghijklmnopqrstuvwxyz";
export const OTHER_SECRET = "zyxwvutsrqponmlkjihgfedcba9876543210";

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

/** One Redis for all the tests of a file. Each has a group of its own there. */
export function sharedRedis() {
  const shared = {};
  beforeAll(async () => hasRedis && Object.assign(shared, await startRedis()));
  afterAll(() => shared.stop?.());
  return shared;
}

/**
 * A fleet for one test. `add` serves a member in this process, and `spawn` starts one in its own. `events` collects what
 * the commands of the first kind do, as "name event".
 */
export function fleetAt(redis) {
  const common = { redis, secret: SECRET, group: randomUUID() };
  const events = [];

  async function add(name, { fleet, commands, version, ...options } = {}) {
    const [audit, faults] = [[], []];
    const app = shop(name, (event) => events.push(`${name} ${event}`), { commands, version });
    const server = await serve(app, {
      fleet: { ...common, name, ...fleet },
      web: { port: 0 },
      telnet: { port: 0 },
      auth: quickAuth,
      audit: (entry) => audit.push(entry),
      onError: (error) => faults.push(String(error)),
      ...options,
      limits: { graceTime: 0, ...options.limits },
    });
    onTestFinished(() => server.close());
    const member = {
      server,
      audit,
      faults,
      run: (...args) => run(server, ...args),
      logIn: (user) => logIn(server, user),
    };
    // A busy machine may take longer to join than serve() waits.
    await eventually(async () => faults.length || (await member.run("fleet list")).code === 0 || Promise.reject());
    audit.length = 0;
    return member;
  }

  async function spawn(name, { fleet, env } = {}) {
    const FLEET = JSON.stringify({ ...common, name, ...fleet });
    const script = fileURLToPath(new URL("./replica.js", import.meta.url));
    const replica = start(process.execPath, [script], { env: { FLEET, ...env } });
    await replica.until("ready");
    return replica;
  }

  return { ...common, events, add, spawn, addAll: (...names) => Promise.all(names.map((name) => add(name))) };
}

/** Runs a line, or a list of words, through `POST /run`. */
async function run(server, request, { user = "admin", stdin } = {}) {
  const response = await fetch(`http://127.0.0.1:${server.ports.web}/run`, {
    method: "POST",
    headers: { authorization: `Basic ${btoa(`${user}:${user}`)}`, "content-type": "application/json" },
    body: JSON.stringify({ [Array.isArray(request) ? "argv" : "line"]: request, stdin }),
  });
  return response.json();
}

/** A telnet session with the line editor, at its first prompt. */
async function logIn(server, user = "admin") {
  const client = dial(server.ports.telnet);
  client.stream.write(Buffer.of(IAC, DO, ECHO));
  await client.say(`${user}\r\n${user}`, "shop> ");
  return client;
}

/** Resolves once `member` lists just these names. */
export function listed(member, names) {
  return eventually(async () => {
    const { value, stderr } = await member.run("fleet list");
    if (String(value?.map(({ name }) => name)) !== String(names)) throw new Error(JSON.stringify(value ?? stderr));
  });
}
