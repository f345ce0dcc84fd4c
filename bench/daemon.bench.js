import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { dial } from "./daemon/dial.js";
import { startServer } from "./daemon/start.js";
import { interleave, printFigure, printRatio, printSamples, rate } from "./measure.js";

const LOGIN = "bench\nbench\n";
const MEGABYTE = 1e6;
const ROUNDS = 21;
const CALLS = 5000;

export default async function daemon() {
  for (const step of [roundTrips, sessions, churn, slowReader]) {
    const server = await startServer("bosun");
    await step(server).finally(server.stop);
  }
}

async function roundTrips(server) {
  const folder = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  const log = join(folder, "audit.log");
  const [bare, audited] = [await startServer("bare"), await startServer("bosun", log)];
  try {
    const clients = {
      bosun: await dial(server.port, LOGIN),
      "with audit log": await dial(audited.port, LOGIN),
      "bare echo": await dial(bare.port, ""),
    };
    const contestants = Object.entries(clients).map(([name, { say }]) => [
      name,
      rate(() => say("echo hello\n"), CALLS),
    ]);
    const samples = await interleave(Object.fromEntries(contestants), ROUNDS);
    const recorded = readFileSync(log, "utf8").split('"event":"command"').length - 1;
    if (recorded !== (ROUNDS + 1) * CALLS) throw new Error(`the audit log has ${recorded} commands`);
    printSamples("Daemon: round trips on one telnet connection", samples, "a second");
    printRatio(samples, "bosun", "bare echo", { least: 0.75 });
    printRatio(samples, "with audit log", "bare echo", { least: 0.6 });
  } finally {
    for (const { stop } of [bare, audited]) stop();
    rmSync(folder, { recursive: true });
  }
}

async function sessions(server) {
  await visit(server, 200);
  const before = await server.memory();
  const clients = [];
  for (let count = 0; count < 1000; count++) clients.push(await dial(server.port, LOGIN));
  for (const client of clients) await client.say("echo hello\n");
  const after = await server.memory();
  console.log("\nDaemon: memory for each of 1,000 logged-in sessions");
  printFigure("live (heap and buffers)", (after.live - before.live) / 1e6, "kB", { most: 100 });
  printFigure("resident", (after.rss - before.rss) / 1e6, "kB", { most: 100 });
}

async function churn(server) {
  await visit(server, 2000);
  const before = await server.memory();
  await visit(server, 10_000);
  console.log("\nDaemon: growth of live memory");
  printFigure("over 10,000 sessions", ((await server.memory()).live - before.live) / MEGABYTE, "MB", { most: 1 });
}

async function slowReader(server) {
  const client = await dial(server.port, LOGIN);
  await client.say("stream 10000\n");
  const before = await server.memory();
  let received = 0;
  client.socket.on("data", (bytes) => {
    received += bytes.length;
    client.socket.pause();
    setTimeout(() => client.socket.resume(), 1);
  });
  let isDone = false;
  let most = 0;
  const streaming = client.say("stream 1000000\n").finally(() => {
    isDone = true;
  });
  while (!isDone) {
    most = Math.max(most, (await server.memory()).live - before.live);
    await sleep(500);
  }
  await streaming;
  printFigure(`at most, streaming ${(received / 1e9).toFixed(1)} GB slowly`, most / MEGABYTE, "MB", { most: 1 });
}

/** Sessions that log in, run a command and go: half by `exit`, half by hanging up. */
async function visit({ port }, count) {
  for (let index = 0; index < count; index++) {
    const { socket, say } = await dial(port, LOGIN);
    await say("echo hello\n");
    if (index % 2) socket.destroy();
    else socket.write("exit\n");
    await once(socket, "close");
  }
}
