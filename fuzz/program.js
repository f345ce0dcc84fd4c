import { once } from "node:events";
import { command, group, lazy, program, t } from "bosun";
import { shell } from "bosun/shell";

/** The word that campaigns give only to a secret parameter. */
export const SECRET = "hush-hush";

/** A program with one of every kind of parameter and command. Each handler tells `onRun` its path and values. */
export function target(onRun = () => {}, commands = {}, plugins = []) {
  const leaf = (spec) => command({ ...spec, run: (values, ctx) => void onRun(ctx.path.join(" "), values) });
  const types = [
    "int",
    "number",
    "bigint",
    "boolean",
    "url",
    "date",
    "duration",
    "json",
    "ipv6",
    "cidr",
    "host",
    "port",
  ];
  return program({
    name: "target",
    version: "1.0.0",
    keywords: true,
    plugins: [shell({ history: false }), ...plugins],
    commands: {
      echo: command({ args: { words: t.string({ multiple: true }) }, run: ({ words }) => words.join(" ") }),
      record: leaf({ args: { words: t.string({ multiple: true, optional: true }) } }),
      set: leaf({
        args: { name: t.string() },
        options: {
          text: t.string({ short: "t" }),
          size: t.int({ short: "s" }),
          tag: t.string({ multiple: true }),
          force: t.flag({ short: "f" }),
          verbose: t.count({ short: "v" }),
          colour: t.choice(["red", "green", "grey"]),
        },
      }),
      convert: leaf({ options: Object.fromEntries(types.map((type) => [type, t[type]()])) }),
      login: leaf({ args: { user: t.string() }, options: { password: t.string({ secret: true, short: "p" }) } }),
      reboot: leaf({ role: "admin", aliases: ["restart"] }),
      system: group({ default: "halt", commands: { halt: leaf({ role: "admin" }), uptime: leaf({}) } }),
      vault: lazy({ load: async () => ({ default: group({ role: "admin", commands: { open: leaf({}) } }) }) }),
      route: lazy({
        load: async () => ({
          default: group({
            options: { table: t.int({ default: 0 }) },
            commands: { add: leaf({ args: { network: t.ipv4() }, options: { gateway: t.ipv4({ short: "g" }) } }) },
          }),
        }),
      }),
      interface: group({ args: { name: t.pattern(/^eth\d$/) }, commands: { mtu: leaf({ args: { size: t.int() } }) } }),
      numbers: command({
        args: { last: t.int({ default: 30, max: 1_000_000 }) },
        async *run({ last }) {
          for (let number = 1; number <= last; number++) yield `n${number}`;
        },
      }),
      ...commands,
    },
  });
}

/** The commands that only the role admin may run. */
export const GUARDED = ["reboot", "system halt", "vault open"];

/** Commands that wait for their operator, which the campaigns on a channel add. */
export const WAITING = {
  wait: command({ run: (_, ctx) => ctx.print("waiting") ?? once(ctx.signal, "abort").then(() => {}) }),
  copy: command({ run: (_, ctx) => ctx.stdin }),
  pick: command({ run: (_, { ask }) => ask.multiSelect("Extras", ["ham", "egg"]).then(() => ask.password("Code")) }),
};
