import { setTimeout as sleep } from "node:timers/promises";

/** What the soak's commands do on a worker. */
export default async function work({ deed }, ctx) {
  if (deed === "exit") process.exit(3);
  if (deed === "throw") throw new Error("thrown on purpose");
  if (deed === "hold") {
    ctx.print(`held by ${process.pid}.`);
    await sleep(30_000, undefined, { signal: ctx.signal });
  }
  return "answered";
}
