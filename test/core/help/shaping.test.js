import { command, lazy, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

test("commands stand under their headings, and the rest come last", async () => {
  const commands = {
    version: command({ summary: "V" }),
    issue: command({ summary: "I", heading: "Core" }),
    login: lazy({ summary: "L", heading: "Account", load: () => Promise.reject(new Error("loaded")) }),
    repo: command({ summary: "R", heading: "Core" }),
  };
  expect((await invoke(program({ name: "app", commands }), "--help")).stdout.replace(/ +/g, " ")).toContain(
    "Core:\n issue I\n repo R\n\nAccount:\n login L\n\nOther commands:\n version V\n",
  );
});

test("every kind of rule shows", async () => {
  const options = {
    wait: t.flag(),
    timeout: t.duration(),
    tcp: t.flag(),
    udp: t.flag(),
    quick: t.flag(),
    old: t.flag({ hidden: true }),
  };
  const rules = [
    { when: "timeout", requires: ["wait"] },
    { when: "quick", implies: { timeout: 5000, wait: true } },
    { exactlyOne: ["tcp", "udp"] },
    { conflicts: ["udp", "quick", "old"] },
    { allOrNone: ["tcp", "wait"] },
    { when: "old", requires: ["wait"] },
  ];
  const { stdout } = await invoke(program({ name: "app", options, rules, run() {} }), "--help");
  expect(stdout.slice(stdout.indexOf("Rules:")).replace(/ +/g, " ").split("\n")).toEqual([
    "Rules:",
    " --timeout Needs --wait",
    " --quick Also sets --timeout 5s and --wait",
    " --tcp, --udp Give exactly one",
    " --udp, --quick Give at most one",
    " --tcp, --wait Give all or none",
    "",
  ]);
});

const commands = { go: command({ summary: "Go" }) };

test("help may change the page", async () => {
  const help = (page) => ({ ...page, sections: { "Learn more": `/docs/${page.path.join("/")}` } });
  const app = program({ name: "app", commands, help });
  expect((await invoke(app, "go --help")).stdout).toMatch(/^Usage: app go.*Learn more:\n {2}\/docs\/go\n$/s);
  expect((await invoke(app, [])).stdout).toContain("Learn more:");
});

test("help may write the page itself", async () => {
  const help = ({ usage, lists }) => `${usage[0]} | ${lists[0].rows.join(";")}`;
  expect((await invoke(program({ name: "app", commands, help }), "help")).stdout).toBe(
    "app <command> [options] | go,Go\n",
  );
});

test("a command's short name shadows an inherited one", async () => {
  const set = command({ options: { value: t.int({ short: "v" }) }, run: (values) => values });
  const app = program({ name: "app", options: { verbose: t.flag({ short: "v" }) }, commands: { set } });
  expect((await invoke(app, "set -v 3")).value).toEqual({ verbose: false, value: 3 });
  expect((await invoke(app, "-v set -v 3")).value).toEqual({ verbose: true, value: 3 });
  expect((await invoke(app, "set --help")).stdout).toMatch(/-v, --value.*\n {6}--verbose/s);
});
