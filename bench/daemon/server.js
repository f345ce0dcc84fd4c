// The server under test, or with "bare" a line echo on node:net. It reports its port, and its memory when asked.
import { once } from "node:events";
import { createServer } from "node:net";

process.on("message", () => {
  globalThis.gc();
  process.send(process.memoryUsage());
});
process.on("disconnect", () => process.exit());
process.send(process.argv[2] === "bare" ? await bare() : await withConsole());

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

async function withConsole() {
  const { command, program, t } = await import("bosun");
  const { serve } = await import("bosun/daemon");
  const echo = command({ args: { word: t.string() }, run: ({ word }) => word });
  const stream = command({
    args: { kilobytes: t.int() },
    async *run({ kilobytes }) {
      for (let count = 0; count < kilobytes; count++) yield String(count).padEnd(998, ".");
    },
  });
  const server = await serve(program({ name: "bench", commands: { echo, stream } }), {
    telnet: { port: 0 },
    // A function, since a thousand scrypt checks would only make the benchmark slow.
    auth: ({ password }) => password === "bench",
    limits: { sessions: 2000 },
  });
  return server.ports.telnet;
}
