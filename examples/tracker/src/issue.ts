import { CommandError, command, group, t } from "bosun";
import { z } from "zod";
import { loggedIn } from "./scopes.js";

const LABELS = ["bug", "docs", "speed"] as const;
const title = z.string().trim().min(5, "write at least 5 characters").describe("What is wrong, in one line");

const list = command({
  summary: "List the issues",
  aliases: ["ls"],
  inherits: loggedIn,
  options: {
    state: t.choice(["open", "closed", "all"], { short: "s", default: "open", help: "Only in this state" }),
    label: t.choice(LABELS, { short: "l", multiple: true, separator: ",", help: "Only with all these labels" }),
  },
  examples: ["tracker issue list --label bug,speed --sort votes:desc", "tracker issue list --state all -o csv"],
  async run({ state, label }, ctx) {
    const issues = await ctx.api.list();
    return issues
      .filter((issue) => state === "all" || issue.state === state)
      .filter((issue) => label.every((name) => issue.labels.includes(name)));
  },
  columns: {
    id: "#",
    title: true,
    state: { colour: (state) => (state === "open" ? "green" : "dim") },
    labels: true,
    votes: true,
    author: { heading: "BY", text: (author) => author.login },
  },
});

const view = command({
  summary: "Show one issue",
  inherits: loggedIn,
  args: { id: t.int({ help: "Its number", min: 1 }) },
  run: ({ id }, ctx) => ctx.api.get(id),
  // Anyone can write an issue. In a list, each line has its control codes escaped.
  text: (issue) => [`#${issue.id} ${issue.title} (${issue.state})`, "", ...issue.body.split("\n")],
});

const create = command({
  summary: "Open an issue",
  inherits: loggedIn,
  options: {
    title: t.schema(title, { short: "t", placeholder: "string" }),
    body: t.string({ short: "b", help: "The description", group: "Body" }),
    bodyFile: t.input({ short: "F", help: "Read the description from a file, or - for stdin", group: "Body" }),
    label: t.choice(LABELS, { short: "l", multiple: true, separator: ",", help: "Its labels" }),
    meta: t.map(t.string(), { help: "Other facts, such as os=linux" }),
  },
  rules: [{ conflicts: ["body", "bodyFile"] }],
  async run(values, ctx) {
    const validate = (answer: string) => title.safeParse(answer).error?.issues[0]?.message;
    return ctx.api.create({
      title: values.title ?? (await ctx.ask.text("Title", { option: "title", validate })),
      body: values.body ?? (await values.bodyFile?.text()) ?? "",
      labels: values.label,
      meta: values.meta,
    });
  },
  text: ({ id }) => `Opened #${id}`,
});

const close = command({
  summary: "Close an issue",
  inherits: loggedIn,
  args: { id: t.int({ help: "Its number. Without one, choose from a list", min: 1, optional: true }) },
  async run({ id }, ctx) {
    async function choose(): Promise<number> {
      const open = (await ctx.api.list()).filter(({ state }) => state === "open");
      if (open.length === 0) throw new CommandError("no issue is open");
      const choices = open.map((issue) => ({ value: String(issue.id), label: `#${issue.id} ${issue.title}` }));
      return Number(await ctx.ask.select("Which issue?", choices, { option: "id" }));
    }
    return ctx.api.update(id ?? (await choose()), { state: "closed" });
  },
  text: ({ id }) => `Closed #${id}`,
});

// The guard runs for every command of the group. `inherits` gives each the type of `ctx.api`.
export default group({ ...loggedIn, commands: { list, view, create, close } });
