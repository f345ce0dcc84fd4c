import { command, t } from "bosun";
import { daemon } from "bosun/daemon";
import { lab } from "../shell/lab.js";

if (process.env.BREAK_DAEMON && process.argv.includes("run")) throw new Error("the database is missing");
if (process.env.LAB_READY) process.send?.("ready");

const where = command({
  options: { zone: t.string({ env: "LAB_ZONE" }) },
  run({ zone }, ctx) {
    ctx.log("to stderr");
    return JSON.stringify({
      pid: process.pid,
      cwd: ctx.cwd,
      zone,
      listed: ctx.env.LAB_LISTED,
      other: ctx.env.LAB_OTHER,
    });
  },
});
const copy = command({ run: (_, ctx) => ctx.stdin });
const leak = command({ run: () => void setInterval(() => {}, 1000) });
const flood = command({
  async run(_, ctx) {
    for (let count = 0; count < 64; count++) ctx.stdout.write("x".repeat(1024 * 1024));
  },
});
const roles = command({ run: async (_, ctx) => (await import("bosun/plugin")).runOf(ctx).roles?.join() });
const auth = process.env.LAB_PASSWORD && { users: { ops: { password: process.env.LAB_PASSWORD } } };
const plugins = [daemon({ auth, forward: { env: ["LAB_LISTED"] }, limits: { graceTime: 100 } })];
await lab({ plugins, commands: { where, copy, leak, flood, roles } }).main();
