// A server under test, or the bare one that it is compared with. It reports its port, and its memory when asked.
import { once } from "node:events";
import { createServer } from "node:net";

process.on("message", () => {
  globalThis.gc();
  process.send(process.memoryUsage());
});
process.on("disconnect", () => process.exit());
const KINDS = {
  bare,
  "bare-http": bareHttp,
  bosun: (audit) => withConsole("telnet", { audit }),
  web: () => withConsole("web"),
  ssh: (hostKey, key) => withConsole("ssh", { ssh: { port: 0, hostKey }, auth: { users: { bench: { keys: [key] } } } }),
};
process.send(await KINDS[process.argv[2]](...process.argv.slice(3)));

async function bare() {
  const server = createServer({ noDelay: true }, (socket) => {
    let rest = "";
    socket.setEncoding("utf8").write("bench> ");
    socket
      .on("error", () => {})
      .on("data", (text) => {
        const lines = (rest + text).split("\n");
        rest = lines.pop();
        for (const line of lines) socket.write(`${line}\r\nbench> `);
      });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

async function bareHttp() {
  const server = (await import("node:http")).createServer((request, response) => {
    const chunks = [];
    request.on("data", (chunk) => chunks.push(chunk));
    request.on("end", () => {
      const [, value] = JSON.parse(Buffer.concat(chunks)).argv;
      response.setHeader("content-type", "application/json");
      response.end(`${JSON.stringify({ code: 0, value, stdout: `${value}\n`, stderr: "" })}\n`);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

async function withConsole(channel, options) {
  const { command, program, t } = await import("bosun");
  const { serve } = await import("bosun/daemon");
  const echo = command({ args: { word: t.string() }, run: ({ word }) => word });
  const stream = command({
    args: { kilobytes: t.int() },
    async *run({ kilobytes }) {
      for (let count = 0; count < kilobytes; count++) yield String(count).padEnd(998, ".");
    },
  });
  const count = command({
    async *run() {
      for (let number = 0; ; number++) yield String(number);
    },
  });
  const server = await serve(program({ name: "bench", commands: { echo, stream, count } }), {
    [channel]: { port: 0 },
    // A function, since a thousand scrypt checks would only make the benchmark slow.
    auth: ({ password }) => password === "bench",
    limits: { sessions: 2000 },
    ...options,
  });
  return server.ports[channel];
}
