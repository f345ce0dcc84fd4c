// What the host pays: a service's throughput, the cost of its awaits and its worst stall, with and without a console.
import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { hashPassword } from "bosun/daemon";
import { dial } from "./daemon/dial.js";
import { throughput } from "./host/throughput.js";
import { interleave, printFigure, printRatio, printSamples, quantile } from "./measure.js";

const LOGIN = "viewer\nword\n";
const AS_EDITOR = Buffer.of(255, 253, 1);
const CROWD = 10_000;
const ROUNDS = 3;
const STALL = { most: 50 };

/** The dearest things that a viewer can type. */
const LINES = {
  "1M records | head 3": "records | head 3",
  "1M records | count": "records | count",
  "1M records as JSON": "nested --json | count",
  "128 MB | include | tail": "log | include E.R | tail 10000 | count",
  "a slow pattern on a 1 MB line": "text | include 'a.{999}.{999}.{999}.{999}[xz]'",
  "a pattern slow to compile": `ping | include -i '${"[B-\\x{1E942}]".repeat(60)}NEW'`,
  "10,000 commands in a line": `${"end; ".repeat(10_000)}ping`,
  "30,000 words in a line": `help ${"x ".repeat(30_000)}`,
};
const KEYS = {
  "TAB among 1M candidates": ["pick item\\ 99999\t"],
  "edits in a line of 20,000 wide characters": ["日".repeat(20_000), "\x01", "x", "\x05", "y"],
};

export default async function host() {
  for (const step of [idle, stalls, crowd]) {
    const services = [];
    const start = async (kind) => services[services.push(await startService(kind)) - 1];
    await step(start).finally(() => services.map(({ stop }) => stop()));
  }
}

/** Two processes of the same program differ by a few percent, so each contestant is three, taken in turn. */
async function idle(start) {
  const kinds = { "no console": [], "an idle console": [] };
  for (let count = 0; count < 3; count++) {
    kinds["no console"].push(await start("bare"));
    const service = await start("idle");
    await (await dial(service.telnet, LOGIN)).say("ping\n");
    kinds["an idle console"].push(service);
  }
  await sleep(1500);
  for (const [title, unit, measure, target] of [
    ["HTTP requests", "a second", (service) => throughput(service, 300), { least: 0.98 }],
    ["one await, in a loop of nothing else", "ns", (service) => service.ask("await"), { most: 1.02 }],
  ]) {
    const contestants = Object.entries(kinds).map(([name, services]) => {
      let turn = 0;
      return [name, () => measure(services[turn++ % services.length])];
    });
    const samples = await interleave(Object.fromEntries(contestants), 45);
    printSamples(`Host: ${title}, after an operator has run one command`, samples, unit);
    printRatio(samples, "an idle console", "no console", target);
  }
}

async function stalls(start) {
  const service = await start("loaded");
  console.log(`\nHost: the worst stall, as the median of ${ROUNDS} runs, and HTTP throughput meanwhile against none`);
  await throughput(service, 1000);
  const report = async (name, work) => {
    printFigure(name, await worstStall(service, work), "ms", STALL);
    const again = async () => {
      for (const end = Date.now() + 1000; Date.now() < end; ) await work();
    };
    const atRest = await throughput(service, 1000);
    printFigure("  throughput, if typed again and again", (await throughput(service, again())) / atRest, "x");
  };
  await report("nothing", () => sleep(1000));
  const client = await dial(service.telnet, LOGIN);
  // A pattern is compiled only once, so each has a new ending.
  let count = 0;
  for (const [name, line] of Object.entries(LINES))
    await report(name, () => client.say(`${line.replace("NEW", ++count)}\n`));
  const editor = await dial(service.telnet, Buffer.concat([AS_EDITOR, Buffer.from(LOGIN)]));
  for (const [name, keys] of Object.entries(KEYS)) await report(name, () => type(editor.socket, keys));
  const viewers = [];
  while (viewers.length < 20) viewers.push(await dial(service.telnet, LOGIN));
  await report("20 sessions, each 1M records | head 3", () =>
    Promise.all(viewers.map(({ say }) => say("records | head 3\n"))),
  );
}

async function crowd(start) {
  console.log(`\nHost: the worst stall when ${CROWD.toLocaleString("en")} sessions drop at once`);
  for (const [name, kind, target] of [
    ["a console", "crowd", STALL],
    ["bare node:net sockets", "bare"],
  ]) {
    const service = await start(kind);
    const drop = async (clients) => {
      for (const { socket } of clients) socket.destroy();
      await sleep(3000);
    };
    const stalls = [];
    for (let round = 0; round < ROUNDS; round++) {
      const clients = [];
      for (let count = 0; count < CROWD; count++) clients.push(await dial(service.telnet, LOGIN));
      stalls.push(await worstStall(service, () => drop(clients), 1));
    }
    printFigure(name, quantile(stalls, 0.5), "ms", target);
  }
}

async function worstStall(service, work, rounds = ROUNDS) {
  const stalls = [];
  for (let round = 0; round < rounds; round++) {
    await service.ask("watch");
    await work();
    stalls.push(await service.ask("stall"));
  }
  return quantile(stalls, 0.5);
}

/** Sends each group of keys once the last has been answered, and then clears the line. */
async function type(socket, groups) {
  for (const keys of groups) {
    socket.write(keys);
    await once(socket, "data");
  }
  await new Promise((resolve) => {
    const check = (bytes) => bytes.includes("pong") && resolve(socket.off("data", check));
    socket.on("data", check).write("\x05\x15ping\r");
  });
}

async function startService(kind) {
  const env = { HASH: await hashPassword("word") };
  const child = fork(new URL("host/service.js", import.meta.url), [kind], { env, execArgv: [] });
  const reply = async () => (await once(child, "message"))[0];
  return { ...(await reply()), ask: (question) => child.send(question) && reply(), stop: () => child.disconnect() };
}
