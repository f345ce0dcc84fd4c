import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serve } from "bosun/daemon";
import { invoke } from "bosun/testing";
import { onTestFinished, vi } from "vitest";
import { dial } from "../../console/daemon/support.js";
import { tempFolder } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { createShop } from "./shop.js";

export const MAIN = fileURLToPath(new URL("shop-main.js", import.meta.url));
const ROLES = { ann: "operator", bob: "operator", eve: "viewer" };

export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });
export const newStore = () => join(tempFolder(), "settings.json");
export const storedIn = (file) => JSON.parse(readFileSync(file, "utf8"));
export const untimed = (text) => text.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, "TIME");

/**
 * The shop for one test, by default on a new file. `run(line)` is a one-shot run, and `configure(lines)` a script in
 * that context. Both are by the user ann, and times in what they print read TIME.
 */
export function openShop({ store = newStore(), env, ...options } = {}) {
  const shop = createShop({ store, ...options });
  onTestFinished(() => shop.live.close());
  const run = async (line, more) => {
    const result = await invoke(shop.app, line, { env: { USER: "ann", ...env }, ...more });
    return { ...result, stdout: untimed(result.stdout), stderr: untimed(result.stderr) };
  };
  const configure = (...lines) => run("shell", { stdin: ["configure", ...lines].join("\n") });
  return { ...shop, store, run, configure };
}

/** The same, served over telnet. `logIn(name)` gives a client whose `run(line)` resolves to all up to the next prompt. */
export async function serveShop(options, serving) {
  const shop = openShop(options);
  const audit = [];
  const server = await serve(shop.app, {
    telnet: { port: 0 },
    auth: ({ user }) => ({ role: ROLES[user] }),
    audit: (entry) => audit.push(entry),
    limits: { graceTime: 0 },
    ...serving,
  });
  onTestFinished(() => server.close());
  const logIn = async (name) => {
    const client = dial(server.ports.telnet);
    await client.say(`${name}\r\nsesame`, "shop> ");
    const run = async (line, prompt = "shop> ") =>
      untimed((await client.say(line, prompt)).slice(0, -prompt.length)).replaceAll("\r", "");
    return { ...client, run, edit: (line) => run(line, "[edit]\r\nshop# ") };
  };
  return { ...shop, server, audit, logIn };
}

/** The shop as a service in a process of its own, with an operator on its socket. */
export async function startService(store) {
  const socket = join(tempFolder(), "shop.sock");
  const { child, until, ended } = start(process.execPath, [MAIN], { env: { STORE: store, SOCKET: socket } });
  await until("ready");
  return { operator: dial(socket), kill: () => child.kill("SIGKILL") && ended };
}
