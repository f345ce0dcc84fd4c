import { fork } from "node:child_process";
import { once } from "node:events";

/** One kind of server.js, in a process of its own. */
export async function startServer(kind, ...args) {
  const child = fork(new URL("server.js", import.meta.url), [kind, ...args], { env: {}, execArgv: ["--expose-gc"] });
  const [port] = await once(child, "message");
  return {
    port,
    stop: () => void child.disconnect(),
    async memory() {
      child.send("memory");
      const [{ heapUsed, external, rss }] = await once(child, "message");
      return { live: heapUsed + external, rss };
    },
  };
}
