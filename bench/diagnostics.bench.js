// What bosun/register costs a service: before its first line, while idle, and while it is being profiled.
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { dial } from "./daemon/dial.js";
import { throughput } from "./host/throughput.js";
import { interleave, printFigure, printRatio, printSamples, quantile } from "./measure.js";

const REGISTER = ["--import", import.meta.resolve("bosun/register")];
/** Two processes of the same program differ by a few percent, so each contestant is three, taken in turn. */
const COPIES = 3;

export default async function diagnostics() {
  const env = { BOSUN_RUNTIME_DIR: mkdtempSync(join(tmpdir(), "bosun-")) };
  const [bare, registered] = [[], []];
  try {
    await firstLine("first-line.js", "an ES module", env);
    await firstLine("first-line.cjs", "CommonJS", env);
    for (let copy = 0; copy < COPIES; copy++) {
      bare.push(await startService([], env));
      registered.push(await startService(REGISTER, env));
    }
    await idle(bare, registered);
    await visited(bare, registered);
    await profiled(bare, registered);
  } finally {
    await Promise.all([...bare, ...registered].map(({ stop }) => stop()));
    rmSync(env.BOSUN_RUNTIME_DIR, { recursive: true });
  }
}

/** For CommonJS, `--import` also makes Node start its loader of modules, and that counts against bosun. */
async function firstLine(file, kind, env) {
  const script = fileURLToPath(new URL(`diagnostics/${file}`, import.meta.url));
  const timer = (flags) => () => Number(execFileSync(process.execPath, [...flags, script], { env }));
  const samples = await interleave({ bare: timer([]), registered: timer(REGISTER) }, 41);
  printSamples(`Diagnostics: from the start of the process to the first line of ${kind}`, samples, "ms");
  const added = samples.registered.map((time, round) => time - samples.bare[round]);
  printFigure("added", quantile(added, 0.5), "ms", { most: 15 });
}

async function idle(bare, registered) {
  await sleep(1000);
  const atRest = await addedMemory(bare, registered);
  const load = (service) => throughput(service, 300);
  const samples = await interleave({ bare: inTurn(bare, load), idle: inTurn(registered, load) }, 45);
  printSamples("Diagnostics: HTTP requests, installed and idle", samples, "a second");
  printRatio(samples, "idle", "bare", { least: 0.98 });
  printFigure("added memory, before the requests", atRest, "MB", { most: 20 });
  printFigure("added memory, after them", await addedMemory(bare, registered), "MB", { most: 20 });
}

/** The first visit loads the console, and it stays. */
async function visited(bare, registered) {
  for (const { socket } of registered) {
    const operator = await dial(socket, " ");
    await operator.say("diag summary\n");
    operator.socket.destroy();
  }
  printFigure("added memory, after a visit", await addedMemory(bare, registered), "MB", { most: 20 });
}

/** The time includes the profiler's start and stop, and the making of the table. */
async function profiled(bare, registered) {
  const profile = async (service) => {
    const operator = await dial(service.socket, " ");
    return throughput(service, operator.say("diag cpu\n")).finally(() => operator.socket.destroy());
  };
  const load = (service) => throughput(service, 5000);
  const samples = await interleave({ bare: inTurn(bare, load), "diag cpu": inTurn(registered, profile) }, 6);
  printSamples("Diagnostics: HTTP requests during a profile of five seconds", samples, "a second");
  printRatio(samples, "diag cpu", "bare", { least: 0.9 });
}

function inTurn(services, measure) {
  let turn = 0;
  return () => measure(services[turn++ % services.length]);
}

async function addedMemory(bare, registered) {
  const median = async (services) => quantile(await Promise.all(services.map(({ rss }) => rss())), 0.5);
  return ((await median(registered)) - (await median(bare))) / 1e6;
}

async function startService(execArgv, env) {
  const child = fork(new URL("diagnostics/service.js", import.meta.url), { env, execArgv });
  const reply = async () => (await once(child, "message"))[0];
  return {
    ...(await reply()),
    socket: join(env.BOSUN_RUNTIME_DIR, `${child.pid}.console`),
    rss: () => child.send("rss") && reply(),
    stop: () => Promise.all([once(child, "exit"), child.disconnect()]),
  };
}
