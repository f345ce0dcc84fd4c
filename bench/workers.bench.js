import { fork } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { command, program, t } from "bosun";
import { handler } from "bosun/workers";
import { Tinypool } from "tinypool";
import { interleave, printRatio, printSamples, quantile, rate } from "./measure.js";

const ROUTES = 500_000;
const KEY_EVERY_MS = 5;
/** IAC DO ECHO, IAC DO SGA: what a telnet client answers to get the line editor. */
const CHARACTER_MODE = Buffer.from([255, 253, 1, 255, 253, 3]);

export default async function workers() {
  await measureEcho();
  await measureDispatch();
}

async function measureEcho() {
  const server = fork(new URL("./workers/server.js", import.meta.url), { env: {} });
  const [port] = await once(server, "message");
  const [typist, other] = await Promise.all([openSession(port), openSession(port)]);
  const aggregate = (executor) => () =>
    echoTimes(typist, other.send(`${executor} --sample ${ROUTES} --brief\r`, /prefixes[^>]*> $/));
  const contestants = {
    idle: () => echoTimes(typist, sleep(800)),
    thread: aggregate("thread"),
    inline: aggregate("inline"),
  };
  const rounds = await interleave(contestants, 5);
  for (const { socket } of [typist, other]) socket.destroy();
  server.disconnect();

  for (const percentile of [50, 99]) {
    const samples = Object.fromEntries(
      Object.entries(rounds).map(([name, all]) => [name, all.map((times) => quantile(times, percentile / 100))]),
    );
    printSamples(`Keystroke echo over telnet while another session merges routes, p${percentile}`, samples, "ms");
    printRatio(samples, "thread", "idle", percentile === 50 ? { most: 2 } : undefined);
    printRatio(samples, "inline", "idle");
  }
}

async function openSession(port) {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true }).setEncoding("latin1");
  const send = (keys, ending) =>
    new Promise((resolve) => {
      let seen = "";
      socket.on("data", function check(text) {
        seen += text;
        if (ending.test(seen)) resolve(socket.off("data", check));
      });
      socket.write(keys);
    });
  await send(CHARACTER_MODE, /> $/);
  await send("terminal width 0\r", /\n.*> $/);
  return { socket, send };
}

/** Types at a steady pace until `work` ends, without waiting for echoes, so that a stall counts for every key in it. */
async function echoTimes({ socket, send }, work) {
  const sent = [];
  const times = [];
  const hear = (text) => {
    for (const char of text) if (char === "x" && sent.length) times.push(performance.now() - sent.shift());
  };
  socket.on("data", hear);
  const typing = setInterval(() => sent.push(performance.now()) && socket.write("x"), KEY_EVERY_MS);
  await work;
  clearInterval(typing);
  while (sent.length) await once(socket, "data");
  socket.off("data", hear);
  await send("\x03", /\n.*> $/);
  return times;
}

/** bosun's side is a whole run: parsing, the trip to the thread and the output. */
async function measureDispatch() {
  const module = new URL("./workers/add.js", import.meta.url);
  const run = handler({ module, executor: "thread" });
  const add = command({ args: { a: t.int(), b: t.int() }, run, text: ({ sum }) => `${sum}` });
  const app = program({ name: "bench", commands: { add } });
  const io = { stdout: new Writable({ write: (_chunk, _encoding, done) => done() }) };
  const pool = new Tinypool({ filename: module.href, minThreads: 1, maxThreads: 1 });
  const microseconds = (step) => async () => 1e6 / (await rate(step, 2000)());
  const samples = await interleave(
    {
      bosun: microseconds(async () => {
        if (await app.run(["add", "1", "2"], io)) throw new Error("the command failed");
      }),
      tinypool: microseconds(() => pool.run({ a: 1, b: 2 })),
    },
    15,
  );
  await pool.destroy();
  printSamples("One command on a warm thread", samples, "µs");
  printRatio(samples, "bosun", "tinypool", { most: 1.5 });
}
