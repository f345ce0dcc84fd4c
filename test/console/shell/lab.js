import { once } from "node:events";
import { CommandError, command, external, group, program, t } from "bosun";
import { filter, shell } from "bosun/shell";

const interfaceArgs = { name: t.pattern(/^eth\d$/, { help: "Interface name", placeholder: "name" }) };

/** A program with one of everything that a session must cope with. */
export function lab({ plugins = [], commands, ...rest } = {}) {
  const upper = filter({
    summary: "Shout",
    options: { suffix: t.string({ default: "" }) },
    async *run(lines, { suffix }) {
      for await (const line of lines) yield line.toUpperCase() + suffix;
    },
  });
  return program({
    name: "lab",
    version: "2.0.0",
    keywords: true,
    ...rest,
    plugins: [shell({ filters: { upper } }), ...plugins],
    commands: {
      echo: command({
        summary: "Say it back",
        args: { words: t.string({ multiple: true }) },
        run: ({ words }) => words.join("|"),
      }),
      export: command({ summary: "Export", run: () => "exported" }),
      listAll: command({ summary: "List everything", run: () => [{ id: 1 }, { id: 2 }] }),
      paint: command({
        summary: "Paint",
        args: { colour: t.choice(["red", "green", "grey"], { help: "Colour" }) },
        options: { coats: t.int({ default: 1, help: "Coats" }), gloss: t.flag({ help: "Gloss" }) },
        run: (values) => values,
      }),
      open: command({ args: { file: t.path() }, run: ({ file }) => `opened ${file}` }),
      fetch: command({ args: { url: t.url() }, run: ({ url }) => url.href }),
      visit: command({
        args: {
          town: t.custom(
            { name: "town", parse: (word) => console.log("VALIDATED") ?? word },
            { complete: async () => ["Oslo", "Osaka", "New York"] },
          ),
        },
        options: {
          slow: t.string({ complete: () => new Promise(() => {}) }),
          broken: t.string({ complete: () => Promise.reject(new Error("no")) }),
        },
        run: ({ town, slow, broken }) => `visited ${[town, slow, broken].filter(Boolean).join(" ")}`,
      }),
      numbers: command({
        args: { last: t.int({ default: Number.MAX_SAFE_INTEGER }) },
        async *run({ last }) {
          for (let number = 1; number <= last; number++) yield `n${number}`;
        },
      }),
      wait: command({
        async run(_, ctx) {
          ctx.defer(() => ctx.print("cleaned up"));
          ctx.print("waiting");
          await once(ctx.signal, "abort");
        },
      }),
      later: command({
        run(_, ctx) {
          process.once("SIGUSR2", () => [ctx.print("late print"), console.log("late log")]);
          return "armed";
        },
      }),
      fail: command({
        args: { exitCode: t.int({ optional: true }) },
        run({ exitCode }) {
          throw exitCode ? new CommandError("it failed", { exitCode }) : new TypeError("it broke");
        },
      }),
      crash: command({ run: () => process.exit(7) }),
      say: command({ args: { text: t.string() }, run: ({ text }) => console.log(text) }),
      login: command({
        args: { user: t.string() },
        options: { password: t.string({ secret: true }) },
        run: ({ user }) => `hello ${user}`,
      }),
      wipe: command({
        options: { yes: t.flag() },
        run: async ({ yes }, ctx) =>
          yes || (await ctx.ask.confirm("Wipe?", { default: true, option: "yes" })) ? "WIPED" : "kept",
      }),
      survey: command({
        run: async (_, { ask }) =>
          JSON.stringify([
            await ask.text("Name", { default: "nobody" }),
            await ask.password("Secret"),
            await ask.select("Size", ["small", "medium", "large"], { default: "medium" }),
            await ask.multiSelect("Extras", ["ham", "egg", "cheese"]),
          ]),
      }),
      total: command({
        async run(_, ctx) {
          let bytes = 0;
          for await (const chunk of ctx.stdin) bytes += chunk.length;
          return `${bytes} bytes`;
        },
      }),
      whoami: command({ run: (_, { user }) => `${user?.name} as ${user?.role}` }),
      reboot: command({ summary: "Reboot", role: "admin", run: () => "REBOOTED" }),
      outside: external({ file: new URL("outside.js", import.meta.url) }),
      interface: group({
        summary: "An interface",
        args: interfaceArgs,
        commands: {
          mtu: command({
            inherits: { args: interfaceArgs },
            args: { size: t.int() },
            run: ({ name, size }) => `${name} mtu ${size}`,
          }),
          show: command({ run: ({ name }) => `interface ${name}` }),
          vlan: group({ commands: { list: command({ run: ({ name }) => `vlans of ${name}` }) } }),
        },
      }),
      show: group({
        summary: "Show",
        commands: { version: command({ summary: "The version", run: () => "version 2" }) },
      }),
      ...commands,
    },
  });
}
