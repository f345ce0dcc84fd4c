import { setTimeout as sleep } from "node:timers/promises";
import { attachOrFail } from "../../console/lifecycle/client.js";
import { runOf } from "../../core/plugin/run.js";
import { command } from "../../core/run/define.js";
import { t } from "../../core/tree/types.js";
import { quoteWord } from "../../support/line/quote.js";
import { followPulse, untilReady } from "./stuck.js";
import { consolesFor, findTarget } from "./target.js";

const SECOND_TRY_MS = 200;

export default command({
  description:
    "With a command, it runs that and ends with its exit code. Otherwise it opens a session, or without a terminal " +
    "runs the lines of stdin as a script. If the process is stuck, it says where.",
  examples: [
    "bosun attach server",
    "bosun attach 4711 diag summary --json",
    { line: "bosun attach server 'diag cpu | head 5'", help: "A single word is a whole line" },
  ],
  args: {
    target: t.string({
      help: "A pid or a name from bosun ps, or the socket that the service gave to serve()",
      complete: async (_, request) =>
        (await consolesFor(request)).consoles.flatMap(({ pid, name }) => [name, { value: String(pid), help: name }]),
    }),
    command: t.string({ raw: true, help: "A command to run there" }),
  },
  async run({ target, command: words }, ctx) {
    const { socket, watched } = await findTarget(target, ctx);
    const typed = words.length > 1 ? words.map((word) => quoteWord(word)).join(" ") : words[0];
    // Before the target, --json was taken for an option of `attach` itself.
    const line = typed && runOf(ctx).json ? `--json ${typed}` : typed;
    if (watched) await untilReady(watched, socket, ctx);
    const cut = watched && followPulse(watched, ctx);
    const attach = () => attachOrFail({ socket }, ctx, `nothing is listening on ${target}`, { line, cut });
    await attach().catch(async (error) => {
      // At another operator's first visit, the socket of bosun/register is gone for a moment.
      if (!watched || error.code !== "not-running") throw error;
      await sleep(SECOND_TRY_MS);
      await untilReady(watched, socket, ctx);
      return attach();
    });
  },
});
