import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { exactly } from "./exact.js";

command({
  args: { id: t.int() },
  run: async ({ id }) => (id ? { id } : undefined),
  text(result, values) {
    exactly<{ id: number }>()(result);
    exactly<{ id: number }>()(values);
    return "";
  },
});

command({
  async *run(_, ctx) {
    exactly<"s" | "m">()(await ctx.ask.select("Size?", ["s", { value: "m", label: "Medium" }]));
    yield { hop: 1 };
  },
  text(item) {
    exactly<{ hop: number }>()(item);
    return "";
  },
});

const app = program({ name: "app", args: { id: t.int() }, run: (values) => exactly<{ id: number }>()(values) });
exactly<number>()(await app.run([], { cwd: "/" }));
exactly<string>()((await invoke(app, "1")).stdout);
