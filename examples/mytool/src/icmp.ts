import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { CommandError, command, group, t } from "bosun";

const ping = command({
  summary: "Send echo requests",
  // A host never starts with a dash, so it cannot become one of ping's options.
  args: { host: t.host({ help: "Host name or address" }) },
  options: { count: t.int({ help: "How many to send", short: "c", default: 4, min: 1 }) },
  async *run({ host, count }, ctx) {
    const child = spawn("ping", [process.platform === "win32" ? "-n" : "-c", String(count), host], {
      env: ctx.env,
      stdio: ["ignore", "pipe", "pipe"],
    });
    ctx.defer(() => child.kill());
    await once(child, "spawn").catch(() => {
      throw new CommandError("the system's ping is not installed", { code: "not-installed", exitCode: 127 });
    });
    const closed = once(child, "close");
    child.stderr.pipe(ctx.stderr, { end: false });
    yield* createInterface({ input: child.stdout });
    const [exitCode] = await closed;
    if (exitCode) throw new CommandError("", { code: "ping-failed", exitCode });
  },
});

export default group({ commands: { ping } });
