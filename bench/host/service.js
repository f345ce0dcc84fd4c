// An HTTP service, with a console unless its argument is "bare". It answers its parent's questions about itself.
import { once } from "node:events";
import { createServer } from "node:http";

const ports = process.argv[2] === "bare" ? await bareSockets() : await withConsole();
const http = createServer(async (_request, response) => {
  for (let step = 0; step < 3; step++) await Promise.resolve();
  response.end("ok");
});
await once(http.listen(0, "127.0.0.1"), "listening");

let worst = 0;
let last = performance.now();
let ticker;

const ANSWERS = {
  /** Nanoseconds for one await. */
  async await() {
    const step = async (value) => value;
    const start = performance.now();
    for (let count = 0; count < 500_000; count++) await step(count);
    return (performance.now() - start) * 2;
  },
  watch() {
    [worst, last] = [0, performance.now()];
    ticker = setInterval(() => {
      worst = Math.max(worst, performance.now() - last);
      last = performance.now();
    }, 1);
    return 0;
  },
  /** The longest that a timer of 1 ms was kept waiting since `watch`. */
  stall: () => clearInterval(ticker) ?? worst,
};
process.on("message", async (question) => process.send(await ANSWERS[question]()));
process.on("disconnect", () => process.exit());
process.send({ ...ports, http: http.address().port });

/** For the cost of the sockets alone, when many drop at once. */
async function bareSockets() {
  const { createServer } = await import("node:net");
  const server = createServer((socket) => socket.on("error", () => {}).on("data", () => socket.write("bench> ")));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { telnet: server.address().port };
}

async function withConsole() {
  const { command, program, t } = await import("bosun");
  const { serve } = await import("bosun/daemon");
  // The data is the service's own, and is made before anything is measured.
  const records =
    process.argv[2] === "loaded" ? Array.from({ length: 1e6 }, (_, id) => ({ id, name: `item ${id}` })) : [];
  const names = records.map(({ name }) => name);
  const text = "a".repeat(1e6);
  const commands = {
    ping: command({ run: () => "pong" }),
    records: command({ run: () => records }),
    nested: command({ run: () => ({ records }) }),
    text: command({ run: () => text }),
    log: command({
      async *run() {
        for (let chunk = 0; chunk < 2000; chunk++) yield `ERROR at ${chunk}\n${`${"x".repeat(99)}\n`.repeat(639)}`;
      },
    }),
    pick: command({ args: { name: t.string({ complete: () => names }) }, run() {} }),
  };
  const server = await serve(program({ name: "bench", commands }), {
    telnet: { port: 0 },
    auth: { users: { viewer: { password: process.env.HASH } } },
    ...(process.argv[2] === "crowd" && { auth: () => true }),
    limits: { sessions: 20_000 },
  });
  return server.ports;
}
