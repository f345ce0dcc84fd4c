// An HTTP service with a console in it, and commands that misbehave. SETTINGS is JSON: more options of serve().

import { executionAsyncId } from "node:async_hooks";
import { exec } from "node:child_process";
import { closeSync, createReadStream, openSync, readFile, stat, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { connect, createServer as createTcpServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { command, lazy, program, t } from "bosun";
import { serve } from "bosun/daemon";
import { handler, workers } from "bosun/workers";

const boom = () => {
  throw new Error("boom");
};
const LATE_MS = 1300;
const SLOW_CHILD = `"${process.execPath}" -e "setTimeout(Date, ${LATE_MS})"`;
const statUntil = (end) => stat(".", () => (performance.now() < end ? statUntil(end) : boom()));

/** Each leaves a failure behind. The late ones come after the console has stopped following async context. */
const STRAYS = {
  rejection: () => void Promise.reject(new Error("boom")),
  tick: () => process.nextTick(boom),
  microtask: () => queueMicrotask(boom),
  immediates: () => setImmediate(() => setImmediate(() => setImmediate(async () => boom()))),
  timer: () => setTimeout(boom, 20),
  "late-timer": () => setTimeout(boom, LATE_MS),
  "late-async-timer": () => setTimeout(() => sleep(20).then(() => setTimeout(async () => boom(), 20)), LATE_MS),
  "late-files": () => statUntil(performance.now() + LATE_MS),
  "late-promise": () => sleep(LATE_MS).then(boom),
  "late-child": () => exec(SLOW_CHILD, boom),
  "late-async-child": () => exec(SLOW_CHILD, async () => boom()),
  "late-reply": () => get(`http://127.0.0.1:${slow.address().port}`, (reply) => reply.resume().on("end", boom)),
  query: () => void new Promise((_, reject) => queries.push(reject)),
  file: () => readFile(process.execPath, boom),
  stream: () => createReadStream("/no/such/boom"),
  "late-socket": () => connect(resetter.address().port, "127.0.0.1").resume(),
};

/** The service's own client of a database, where every query fails. */
const queries = [];
setInterval(() => queries.shift()?.(new Error("boom")), 50).unref();

let held = [];
const commands = {
  ping: command({ run: () => "pong" }),
  stray: command({ args: { kind: t.choice(Object.keys(STRAYS)) }, run: ({ kind }) => void STRAYS[kind]() }),
  stuck: command({ run: () => new Promise(() => setTimeout(boom, 1)) }),
  hold: command({
    run(_, { signal, print }) {
      signal.addEventListener("abort", boom);
      print("holding");
      return new Promise(() => {});
    },
  }),
  listen: command({
    run(_, { stdin, print }) {
      stdin.on("data", boom);
      print("listening");
      return new Promise(() => {});
    },
  }),
  interval: command({ run: () => void setInterval(() => {}, 60_000) }),
  bug: command({ run: () => undefined.x }),
  suggest: command({ args: { word: t.string({ complete: () => void STRAYS.rejection() }) }, run() {} }),
  records: command({
    args: { count: t.int() },
    run: ({ count }) => Array.from({ length: count }, (_, id) => ({ id, name: "item" })),
  }),
  log: command({
    args: { megabytes: t.int() },
    async *run({ megabytes }) {
      for (let chunk = 0; chunk < megabytes * 16; chunk++)
        yield `ERROR at ${chunk} of many\n${`${"x".repeat(8190)}\n`.repeat(8)}`;
    },
  }),
  upload: command({
    async run(_, ctx) {
      const { promise, resolve } = deferred();
      ctx.defer(() => promise);
      try {
        for await (const chunk of ctx.stdin) ctx.print(`got ${chunk.length}`);
        writeFileSync("upload", "complete");
      } catch (error) {
        writeFileSync("upload", error.code);
      }
      resolve();
    },
  }),
  later: lazy({ load: () => import("./later.js") }),
  thread: command({
    run: handler({ module: new URL("later.js", import.meta.url), export: "work", executor: "thread" }),
  }),
  queued: command({
    run: handler({ module: new URL("later.js", import.meta.url), export: "work", executor: "queue" }),
  }),
};

function deferred() {
  const made = {};
  made.promise = new Promise((resolve) => Object.assign(made, { resolve }));
  return made;
}

const ROUTES = {
  "/": () => "up",
  "/throw": () => void setTimeout(boom),
  "/reject": () => STRAYS.rejection(),
  // A promise has an async id only while something follows async context.
  "/tracking": () => Promise.resolve().then(() => String(executionAsyncId() > 0 && executionAsyncId() !== outerId)),
  "/starve"() {
    try {
      for (let count = 0; count < 10_000; count++) held.push(openSync("/dev/null", "r"));
    } catch (error) {
      return error.code;
    }
  },
  "/feed"() {
    for (const descriptor of held) closeSync(descriptor);
    held = [];
  },
};
let outerId;

const careless = {
  name: "careless",
  prompt(text) {
    if (process.env.CARELESS) STRAYS.rejection();
    return text;
  },
};
const app = program({ name: "shop", commands, plugins: [workers({ redis: process.env.REDIS }), careless] });
const resetter = createTcpServer((socket) => setTimeout(() => socket.resetAndDestroy(), LATE_MS));
const slow = createServer((_, response) => setTimeout(() => response.end(), LATE_MS));
if (process.argv[2]) await app.main();
else {
  if (process.env.OWN_LISTENER)
    process.on("uncaughtException", (error) => process.exit(error.message === "boom" ? 70 : 71));
  resetter.listen(0, "127.0.0.1");
  slow.listen(0, "127.0.0.1");
  const { ports, web } = await serve(app, {
    socket: "console.sock",
    telnet: { port: 0 },
    ssh: { port: 0, hostKey: "host_key" },
    auth: ({ user, password }) => password === user && { role: user },
    ...JSON.parse(process.env.SETTINGS ?? "{}"),
  });
  const http = createServer(async (request, response) => {
    if (web.handle(request, response)) return;
    outerId = executionAsyncId();
    response.end(await ROUTES[request.url]());
  });
  http.on("upgrade", web.upgrade);
  http.keepAliveTimeout = 60_000;
  http.listen(0, "127.0.0.1", () => console.log(JSON.stringify({ ...ports, http: http.address().port })));
}
