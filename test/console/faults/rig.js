import { cpSync } from "node:fs";
import { Agent, get as httpGet } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { addPackage, copyBosun, tempFolder, tempProject } from "../../helpers/files.js";
import { start } from "../../helpers/process.js";
import { dial } from "../daemon/support.js";

/**
 * The service in a process of its own. `before` is a line of sh to run first, such as a ulimit or a redirection.
 * `expectAlive` checks that both HTTP and a new session are answered.
 */
export async function startService({ before, flags = [], settings = {}, env, cwd = tempProject() } = {}) {
  for (const file of ["service.js", "later.js"]) cpSync(fileURLToPath(new URL(file, import.meta.url)), join(cwd, file));
  const shell = before ? ["sh", "-c", `${before}; exec "$@"`, "sh"] : [];
  const [file, ...words] = [...shell, process.execPath, ...flags, "service.js"];
  const started = start(file, words, { cwd, env: { SETTINGS: JSON.stringify(settings), ...env } });
  const ports = JSON.parse((await started.until("}\n")).stdout);
  // One connection is kept, which still works when the service can accept no more.
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const get = (path) =>
    new Promise((resolve, reject) => {
      httpGet({ host: "127.0.0.1", port: ports.http, path, agent }, (response) => resolve(text(response))).on(
        "error",
        reject,
      );
    });
  const logIn = async (user = "viewer") => {
    const client = dial(ports.telnet);
    await client.say(`${user}\r\n${user}`, "shop> ");
    return { ...client, run: async (line) => (await client.say(line, "shop> ")).replaceAll("\r", "").slice(0, -6) };
  };
  const expectAlive = async () => {
    expect(await get("/")).toBe("up");
    expect(await (await logIn("admin")).run("ping")).toBe("pong\n");
  };
  return { ...started, cwd, ports, get, logIn, expectAlive };
}

/** What the service needs, with what that needs in turn: a package that is copied, as under Wine, brings nothing along. */
const PACKAGES = [
  "re2js",
  ...["fast-string-width", "fast-string-truncated-width"],
  ...["ssh2", "asn1", "safer-buffer", "bcrypt-pbkdf", "tweetnacl"],
];

/** A project with a copy of bosun, and only these optional packages besides ssh2. */
export function projectWith(...peers) {
  const cwd = tempFolder({ "package.json": '{ "type": "module" }' });
  copyBosun(cwd);
  for (const name of [...PACKAGES, ...peers]) addPackage(cwd, name);
  return cwd;
}
