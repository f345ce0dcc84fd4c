import { homedir } from "node:os";
import { command, group, program, t } from "bosun";
import { callCommand } from "bosun/plugin";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const open = command({
  args: { files: t.path({ multiple: true, env: "FILES" }) },
  options: { key: t.path({ short: "k" }), note: t.string() },
  run: ({ files, key, note }) => [...files, key, note].filter(Boolean).join(" "),
});
const app = program({
  name: "app",
  askMissing: true,
  plugins: [shell()],
  commands: {
    open,
    exec: command({ args: { words: t.path({ raw: true }) }, run: ({ words }) => words.join(" ") }),
    disk: group({ options: { at: t.path() }, commands: { show: command({ run: ({ at }) => at }) } }),
    call: command({
      run: async (_, ctx) => {
        const { stdin, stdout, stderr, env, cwd, signal } = ctx;
        await callCommand(ctx, { stdin, stdout, stderr, env, cwd, signal, path: ["open"], values: { files: ["~/a"] } });
      },
    }),
  },
});
const env = { HOME: "/home/ops" };

test.each([
  ["open ~/routes.txt ~", "/home/ops/routes.txt /home/ops"],
  ['open ~/"My Papers" -- ~/b', "/home/ops/My Papers /home/ops/b"],
  ["open a --key=~/k.pub", "a /home/ops/k.pub"],
  ["open a -k~/k.pub", "a /home/ops/k.pub"],
  ["open a --key ~/k.pub", "a /home/ops/k.pub"],
  [`open "~/a" '~' \\~/b`, "~/a ~ ~/b"],
  ['open a --key="~/k.pub"', "a ~/k.pub"],
  ["open a -k\\~/k.pub", "a ~/k.pub"],
  ["open ~root a/~ ~a/b --note ~/c", "~root a/~ ~a/b ~/c"],
  ["exec ~/a", "~/a"],
])("the line %s gives %s", async (line, text) => {
  expect((await invoke(app, line, { env })).value).toBe(text);
  expect((await invoke(app, "shell", { env, stdin: line })).stdout).toBe(`${text}\n`);
});

test("a context remembers what was quoted", async () => {
  const stdin = 'disk --at=~/a\nshow\nend\ndisk --at="~/a"\nshow\n';
  expect((await invoke(app, "shell", { env, stdin })).stdout).toBe("/home/ops/a\n~/a\n");
});

test("in argv only an attached value is expanded, since the system's shell has seen the others", async () => {
  expect((await invoke(app, ["open", "~/a", "--key=~/k.pub"], { env })).value).toBe("~/a /home/ops/k.pub");
  expect(open.parse(["a", "-k~/k.pub"]).key).toBe(`${homedir()}/k.pub`);
});

test("a variable, an answer and a value given by key are expanded", async () => {
  expect((await invoke(app, ["open"], { env: { ...env, FILES: "~/a, ~/b" } })).value).toBe("/home/ops/a /home/ops/b");
  expect((await invoke(app, ["open"], { env, answers: ["~/a"] })).value).toBe("/home/ops/a");
  expect((await invoke(app, ["call"], { env })).stdout).toBe("/home/ops/a\n");
});
