import { type Columns, command, group, program, t } from "bosun";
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
exactly<unknown>()((await invoke(app, "x")).error);

// @ts-expect-error a string is printed as it is
command({ run: () => "up", text: (state) => `It is ${state}` });
// @ts-expect-error so is a promised one
program({ name: "app", run: async () => "up", text: () => "It is up" });
command({
  async *run() {
    yield "up";
  },
  // @ts-expect-error and each one of a stream
  text: (state) => [state],
});

command({ run: () => (Date.now() ? "none" : { id: 1 }), text: (found) => (typeof found === "string" ? found : "one") });
command({ run: () => JSON.parse("1"), text: (anything) => `${anything}` });
command({ run: (): unknown => 1, text: (anything) => `${anything}` });
command({ run() {}, text: () => "" });
command({ run: () => ["a"], text: (names) => names });
export const shown = <T>(load: () => Promise<T>) => command({ run: load, text: (found) => JSON.stringify(found) });

interface Issue {
  id: number;
  author: { login: string };
}
declare const issue: Issue;
const columns: Columns<Issue> = { id: "#", author: { text: ({ login }) => login } };

command({ run: () => issue, columns });
command({ run: async () => [issue], columns });
group({ run: () => [issue], columns: ["id", "author"] });
command({ run: (): unknown => [], columns: ["anything"] });
command({
  args: { id: t.int() },
  async *run({ id }) {
    yield { ...issue, id };
  },
  columns: {
    id: {
      colour(id, record) {
        exactly<number>()(id);
        exactly<string>()(record.author.login);
        return "green";
      },
    },
  },
});
// @ts-expect-error The result has no such field.
command({ run: () => [issue], columns: ["idd"] });
// @ts-expect-error The result has no such field.
command({ run: () => [issue], columns: { id: true, autor: true } });
command({ args: { id: t.int() }, run: ({ id }) => [{ ...issue, id }], columns });
