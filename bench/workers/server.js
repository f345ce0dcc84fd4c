// A console with mytool's aggregation on each of two executors. It tells its parent its port.
import { command, program, t } from "bosun";
import { serve } from "bosun/daemon";
import { handler } from "bosun/workers";

const module = new URL("../../examples/mytool/dist/aggregate-run.js", import.meta.url);
const on = (executor) => command({ options: { sample: t.int(), brief: t.flag() }, run: handler({ module, executor }) });
const app = program({ name: "bench", commands: { thread: on("thread"), inline: on("inline") } });
const server = await serve(app, { telnet: { port: 0 }, auth: "none" });
process.on("disconnect", () => server.close());
process.send(server.ports.telnet);
