// A service with diagnostics, the web API and a fleet, for runtimes with their own implementation of Node's modules.
import { expectRun } from "./checks.js";

const MAIN = `
import { once } from "node:events";
import { createServer } from "node:net";
import { command, program } from "bosun";
import { serve } from "bosun/daemon";
import { diagnostics } from "bosun/diagnostics";
// A member starts even while its Redis turns it away.
const redis = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
await once(redis, "listening");
const fleet = { redis: "redis://127.0.0.1:" + redis.address().port, secret: "k".repeat(44) };
const stray = command({ run: () => new Promise((resolve) => setTimeout(() => { resolve(); throw new Error("boom"); })) });
const app = program({ name: "shop", commands: { stray }, plugins: [diagnostics()] });
const server = await serve(app, { socket: false, web: { port: 0 }, auth: "none", fleet });
const post = async (...argv) => {
  const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify({ argv }) };
  return (await fetch("http://127.0.0.1:" + server.ports.web + "/run", request)).json();
};
// Here no main() listens for uncaught errors.
await post("stray");
for (const line of ["summary", "cpu --for 0.2s", "allocations --for 0.2s", "handles", "stalls"]) {
  const { code, stderr } = await post("diag", ...line.split(" "));
  if (code) console.log(line.split(" ")[0], /cannot measure this/.test(stderr) ? "refused" : stderr);
}
await server.close();
redis.close();
`;

/** `refused` lists the commands of `diag` that the runtime cannot serve. It needs ioredis installed. */
export async function checkService(project, runtime, refused, options) {
  project.write({ "service.js": MAIN });
  const { code, stdout, stderr } = await project.run([...runtime, "service.js"], { ...options, timeout: 60_000 });
  const expected = refused.map((name) => `${name} refused\n`).join("");
  expectRun({ code, stdout, stderr: code ? stderr : "" }, { stdout: expected });
}
