import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { command, external, program, t } from "bosun";
import { daemon } from "bosun/daemon";
import { shell } from "bosun/shell";

const ZONES = ["eu-east", "eu-west", "us-east", "us-west"].flatMap((area) => [1, 2, 3].map((n) => `${area}-${n}`));
const inherit = { stdio: "inherit" };
const script = { script: t.string() };
const runScript = async (text) => (await once(spawn("sh", ["-c", text], inherit), "exit")).find((one) => one !== null);

/** Resolves once the test has sent SIGUSR2. */
function signalled() {
  const timer = setTimeout(() => {}, 60_000);
  return once(process, "SIGUSR2").then(() => clearTimeout(timer));
}

const WRITERS = {
  console: () => console.log,
  error: () => console.error,
  context: (ctx) => (line) => ctx.stdout.write(`${line}\n`),
  process: () => (line) => process.stdout.write(Buffer.from(`${line}\n`)),
};
const BUCKETS = ["east", "west"].map((side) => `arn:aws:s3:::production-customer-uploads-eu-${side}`);
const PATHS = ["alpha", "omega"].map((name) => `/srv/customers/europe/${name}/releases/current/config/settings.json`);

const commands = {
  edit: command({
    async run(_, ctx) {
      await ctx.handOver(() => runScript("exec busybox vi note"));
      return `saved ${readFileSync("note", "utf8")}`;
    },
  }),
  child: command({
    args: script,
    async run({ script }, ctx) {
      ctx.spinner("Working");
      return `ended ${await ctx.handOver(() => runScript(script))}, aborted ${ctx.signal.aborted}`;
    },
  }),
  sync: command({
    args: script,
    async run({ script }, ctx) {
      const { signal } = await ctx.handOver(() => spawnSync("sh", ["-c", script], inherit));
      return `ended ${signal}, then ${await ctx.ask.text("Name")}`;
    },
  }),
  broken: command({ run: (_, ctx) => ctx.handOver(() => Promise.reject(new Error("no editor"))) }),
  nested: command({
    run: (_, ctx) =>
      ctx.handOver(async () => {
        const name = await ctx.ask.text("Name");
        await ctx.handOver(() => runScript(`echo ready; read line; echo "${name} $line"`));
      }),
  }),
  sh: external({ file: "/bin/sh" }),
  bars: command({
    args: { writer: t.choice(Object.keys(WRITERS)) },
    async run({ writer }, ctx) {
      let step = signalled();
      for (const label of ["one", "two"]) ctx.progress({ label, total: 4 });
      for (const line of ["first", "second"]) {
        await step;
        step = signalled();
        WRITERS[writer](ctx)(line);
      }
      await step;
      return "done";
    },
  }),
  halves: command({
    async run(_, ctx) {
      let step = signalled();
      ctx.progress({ label: "one", total: 4 });
      await step;
      step = signalled();
      ctx.stdout.write("日本\thalf, ");
      await step;
      return "whole";
    },
  }),
  noisy: command({
    run(_, ctx) {
      process.once("SIGUSR2", () => process.stdout.write("news\n"));
      return ctx.ask.text("Name");
    },
  }),
  secret: command({ run: async (_, ctx) => `got ${Buffer.from(await ctx.ask.password("Secret")).toString("hex")}` }),
  name: command({ run: async (_, ctx) => JSON.stringify(await ctx.ask.text("Name")) }),
  size: command({ run: async (_, ctx) => `chose ${await ctx.ask.select("Size", ["small", "large"])}` }),
  tag: command({
    async run(_, { ask }) {
      return `tagged ${await ask.text("Tag", { validate: (tag) => /^[a-z]+$/.test(tag) || "use only small letters" })}`;
    },
  }),
  zone: command({ run: async (_, ctx) => `chose ${await ctx.ask.select("Zone", ZONES)}` }),
  zones: command({ run: async (_, ctx) => `chose ${await ctx.ask.multiSelect("Zones", ZONES)}` }),
  bucket: command({
    run: (_, ctx) => ctx.ask.select("Which of these buckets is to be emptied for good?", [...BUCKETS, ...PATHS]),
  }),
  wipe: command({
    async run(_, ctx) {
      const step = signalled();
      ctx.print("looking");
      await step;
      return (await ctx.ask.confirm("Wipe?", { default: true })) ? "WIPED" : "kept";
    },
  }),
  hosts: command({
    async *run() {
      for (const host of ["a", "gateway.example.org", "b"]) yield { host, state: "up" };
    },
  }),
  fail: command({ run: () => Promise.reject(new Error("no")) }),
};

await program({ name: "desk", commands, plugins: [shell({ history: false }), daemon({ forward: true })] }).main();
