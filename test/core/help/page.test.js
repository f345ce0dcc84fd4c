import { command, group, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { router } from "../parse/router.js";

const deploy = command({
  summary: "Deploy a service",
  description: "Copies the build and restarts it.",
  args: { service: t.string({ help: "Its name" }), hosts: t.host({ multiple: true, optional: true }) },
  options: {
    token: t.string({ required: true, env: "TOKEN", help: "Access token" }),
    mode: t.choice(["fast", "safe"], { short: "m", default: "safe" }),
    cache: t.flag({ default: true, help: "Reuse layers" }),
    timeout: t.duration({ default: 90_000, group: "Network" }),
    proxy: t.url({ group: "Network", placeholder: "address", deprecated: true }),
  },
  examples: [{ line: "app deploy web", help: "Everywhere" }, "app deploy web db1"],
  sections: { Files: "~/.apprc" },
});
const app = program({
  name: "app",
  version: "2.0.0",
  options: { verbose: t.count({ short: "v" }) },
  commands: { deploy },
});

test("a command's page", async () => {
  expect(await invoke(app, "deploy --help")).toMatchObject({
    code: 0,
    stderr: "",
    stdout: `Usage: app deploy <service> [hosts...] --token <string> [options]

Deploy a service

Copies the build and restarts it.

Arguments:
  <service>                 Its name
  [hosts...]                (host)

Options:
      --token <string>      Access token (required; env: TOKEN)
  -m, --mode <fast|safe>    (default: safe)
      --[no-]cache          Reuse layers (default: true)

Network:
      --timeout <duration>  (default: 90s)
      --proxy <address>     (deprecated)

General options:
  -v, --verbose             (repeatable)
      --json                Print the result as JSON
      --version             Show the version
  -h, --help                Show help

Examples:
  # Everywhere
  app deploy web
  app deploy web db1

Files:
  ~/.apprc
`,
  });
});

test("a group's page lists its commands", async () => {
  expect((await invoke(router(), "route -h")).stdout).toContain(`Usage: mytool route <command> [options]

Network routes

Commands:
  add            Add route
  show           Show routes
  shutdown       Stop routing
`);
});

test("a secret's default is not shown", async () => {
  const login = program({
    name: "login",
    options: { key: t.string({ secret: true, default: "hunter2" }) },
    run: () => {},
  });
  expect((await invoke(login, "--help")).stdout).not.toContain("hunter2");
});

test("a page shows only the args that the command takes and does not hide", async () => {
  const pop = command({ args: { slot: t.int({ optional: true, hidden: true }) } });
  const stash = program({ name: "stash", args: { message: t.string() }, run: () => {}, commands: { pop } });
  expect((await invoke(stash, "-h")).stdout).toMatch(
    /^Usage: stash <message> \[options]\n {7}stash <command> \[options]\n/,
  );
  expect((await invoke(stash, "pop -h")).stdout).toMatch(/^Usage: stash pop \[options]\n\nGeneral options:/);
});

test.each([
  [t.string({ default: "\t" }), '"\\t"'],
  [t.string({ default: " " }), '" "'],
  [t.string({ default: "a b" }), "a b"],
  [t.json({ default: { toString: 1 } }), '{"toString":1}'],
  [t.custom({ name: "expression", parse: RegExp }, { default: /a+/ }), "/a+/"],
  [t.custom({ name: "duration", parse: String }, { default: "P1D" }), "P1D"],
])("a default can be read (%#)", async (value, shown) => {
  const { stdout } = await invoke(program({ name: "app", options: { value }, run() {} }), "--help");
  expect(stdout).toContain(`(default: ${shown})\n`);
});

test("a page shows what a catch-all takes", async () => {
  const catchAll = command({ args: { files: t.string({ multiple: true, help: "What to open" }) } });
  expect((await invoke(program({ name: "view", catchAll }), "-h")).stdout).toMatch(
    /^Usage: view <files\.\.\.> \[options]\n\nArguments:\n {2}<files\.\.\.> +What to open\n/,
  );
});

test("below a catch-all, the usage has its words in the order that they are typed", async () => {
  const catchAll = group({ args: { host: t.host() }, commands: { ping: command({}) } });
  const net = program({ name: "net", commands: { list: command({}) }, catchAll });
  expect((await invoke(net, "-h")).stdout).toMatch(/^Usage: net <command> \[options]\n {7}net <host> <command> \[/);
  expect((await invoke(net, "db1 ping -h")).stdout).toMatch(/^Usage: net <host> ping \[options]\n/);
});
