import { command } from "../core/run/define.js";
import { takePulse } from "../plugins/diagnostics/stalls/pulse.js";
import { duration } from "../plugins/diagnostics/text.js";
import { STUCK_MS } from "./attach/stuck.js";
import { consolesFor } from "./attach/target.js";

export default command({
  description: "They are those of bosun/register, and of services that list diagnostics().",
  async run(_, ctx) {
    const { folder, consoles } = await consolesFor(ctx);
    return Promise.all(
      consoles.map(async ({ pid, name, since, socket }) => {
        const pulse = await takePulse(folder, pid);
        const isStuck = typeof pulse === "object" && pulse.blocked >= STUCK_MS;
        return { pid, name, state: pulse === "silent" ? "stopped" : isStuck ? "stuck" : "running", since, socket };
      }),
    );
  },
  text(consoles) {
    if (!consoles.length) return "No consoles. Give a program one with: node --import bosun/register server.js";
    return [
      consoles.map(({ since, socket, ...rest }) => ({ ...rest, up: duration(Date.now() - Date.parse(since)), socket })),
    ];
  },
});
