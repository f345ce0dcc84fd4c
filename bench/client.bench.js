// Whole processes that have little to do: a client of a running service, and a trivial task.
import { fork, spawnSync } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { install } from "./install.js";
import { interleave, printRatio, printSamples } from "./measure.js";

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 101);
const BOSUN = "node_modules/bosun/dist/cli.mjs";

export default async function client() {
  const home = install("client");
  const options = { cwd: home, env: { HOME: home, BOSUN_RUNTIME_DIR: join(home, "run") } };
  const node = (...args) => spawnSync(process.execPath, args, { ...options, encoding: "utf8" });
  const timing = (args, shows) => () => {
    const start = performance.now();
    const { status, stdout, stderr } = node(...args);
    const elapsed = performance.now() - start;
    if (status !== 0 || !(stdout + stderr).includes(shows)) throw new Error(`${args.join(" ")}: ${stdout}${stderr}`);
    return elapsed;
  };

  const service = fork(join(home, "service.js"), { ...options, execArgv: ["--import", "bosun/register"] });
  try {
    await once(service, "message");
    const { pid, socket } = JSON.parse(node("tool.js", "daemon", "start", "--json").stdout);
    const ours = {
      "bosun attach": timing([BOSUN, "attach", service.pid, "who"], "admin"),
      forwarded: timing(["tool.js", "pid"], pid),
      "bosun run": timing([BOSUN, "run"], "default: finished"),
    };
    const floors = {
      "bare client": timing(["socket.js", socket], "tool"),
      "bare Node": timing(["node.js", "hello"], "hello"),
    };
    const samples = await interleave({ ...ours, ...floors }, ROUNDS);
    printSamples("One command in a running service, and a trivial task: the whole process", samples, "ms");
    for (const name of Object.keys(ours)) printRatio(samples, name, "bare Node", { most: 1.2 });
    printRatio(samples, "bare client", "bare Node");
  } finally {
    service.disconnect();
    node("tool.js", "daemon", "stop", "--force");
    await once(service, "exit");
    rmSync(home, { recursive: true });
  }
}
