import { command, t } from "bosun";
import { handler } from "bosun/workers";
import type aggregate from "./aggregate-run.js";

export default command({
  description: "Routes merge when they have the same gateway. The table is left as it is.",
  options: {
    file: t.path({ help: 'Read lines of "prefix [gateway]", not the table; - is stdin' }),
    sample: t.int({ min: 1, max: 20_000_000, help: "Make up this many routes to merge" }),
    brief: t.flag({ help: "Show only the totals" }),
  },
  rules: [{ conflicts: ["file", "sample"] }],
  examples: ["mytool route aggregate file routes.txt", "mytool route aggregate sample 5000000 brief"],
  run: handler<typeof aggregate>({
    module: new URL("./aggregate-run.js", import.meta.url),
    executor: process.env.MYTOOL_REDIS ? "queue" : "thread",
    timeout: 10 * 60_000,
    // It changes nothing, so running it twice does no harm.
    retries: 2,
  }),
  text: ({ prefix, gateway }) => (gateway ? `${prefix} ${gateway}` : prefix),
});
