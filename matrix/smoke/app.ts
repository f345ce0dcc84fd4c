import { command, folder, lazy, program, t } from "bosun";
import { daemon } from "bosun/daemon";
import { config } from "bosun/launch";
import { shell } from "bosun/shell";
import { handler, workers } from "bosun/workers";

const shared = { options: { greeting: t.string({ default: "Hello" }) } };
const args = { terms: t.int({ multiple: true }) };
const work = new URL("./work.js", import.meta.url);

export const app = program({
  name: "smoke",
  version: "1.2.3",
  ...shared,
  commands: {
    greet: command({
      args: { name: t.string() },
      inherits: shared,
      run: ({ greeting, name }) => `${greeting}, ${name}!`,
    }),
    rows: command({
      run: () => [
        { name: "one", count: 1 },
        { name: "two", count: 2 },
      ],
    }),
    log: command({
      async run() {
        await new Promise((resolve) => setTimeout(resolve, 1));
        console.log("logged");
      },
    }),
    where: command({ run: () => (process.argv.includes("run") ? "in the daemon" : "here") }),
    late: lazy({ load: () => import("./late.js") }),
    tools: folder(new URL("./commands", import.meta.url)),
    inline: command({ args, run: handler({ module: work }) }),
    thread: command({ args, run: handler({ module: work, executor: "thread" }) }),
    process: command({ args, run: handler({ module: work, executor: "process" }) }),
  },
  plugins: [config(), shell(), daemon({ forward: true, auth: "none" }), workers()],
});
