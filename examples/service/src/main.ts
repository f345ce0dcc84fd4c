import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { hashPassword, serve } from "bosun/daemon";
import { consoleFor, type Service } from "./console.js";
import { admit } from "./rate-limit.js";
import { LEVELS, type Level, live } from "./settings.js";

const BODIES = { 200: "Hello\n", 404: "Not found\n", 429: "Too many requests\n" };

const { PORT = "8080", CONSOLE_SOCKET = "service.sock", CONSOLE_PORT = "2323", CONSOLE_PASSWORD } = process.env;
const { FLEET_REDIS, FLEET_SECRET = "", REPLICA_NAME, REPLICA_ZONE } = process.env;
const service: Service = { responses: new Map() };

// The console, which also opens the settings. Telnet is opened only if someone has chosen a password for it.
const operators = await serve(consoleFor(service), {
  socket: CONSOLE_SOCKET,
  ...(FLEET_REDIS && {
    fleet: { redis: FLEET_REDIS, secret: FLEET_SECRET, name: REPLICA_NAME, labels: { zone: REPLICA_ZONE } },
  }),
  ...(CONSOLE_PASSWORD && {
    telnet: { port: Number(CONSOLE_PORT) },
    auth: { users: { ops: { password: await hashPassword(CONSOLE_PASSWORD), role: "admin" } } },
  }),
});

function log(level: Level, message: string): void {
  if (LEVELS.indexOf(level) < LEVELS.indexOf(live.values.log.level)) return;
  console.log(`${level}: ${message}`);
  operators.log(`${level}: ${message}`);
}

const web = createServer((request, response) => {
  const found = request.url === "/" ? 200 : 404;
  const status = admit() ? found : 429;
  service.responses.set(status, (service.responses.get(status) ?? 0) + 1);
  log(status === 200 ? "debug" : "warn", `${request.method} ${request.url} ${status}`);
  response.writeHead(status).end(BODIES[status]);
});
await once(web.listen(Number(PORT), "127.0.0.1"), "listening");

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => Promise.all([web.close(), operators.close()]));
if (operators.ports.telnet) log("info", `console on telnet port ${operators.ports.telnet}`);
log("info", `console on ${resolve(CONSOLE_SOCKET)}`);
log("info", `serving http://127.0.0.1:${(web.address() as AddressInfo).port}/`);
