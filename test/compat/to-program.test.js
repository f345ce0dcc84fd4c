import router from "bosun/compat/command-router";
import { Command } from "bosun/compat/commander";
import subcommand from "bosun/compat/subcommand";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const settings = { name: "tool", plugins: [shell()] };
const script = async (app, stdin) => (await invoke(app, ["shell", "--keep-going"], { stdin })).stdout;

function commanderProgram(wait) {
  const program = new Command().version("1.2.0", "-v, --release").option("-q, --quiet", "Say less");
  const collect = (word, list) => list.push(word) && list;
  program
    .command("deploy <env> [hosts...]")
    .description("Deploy it")
    .option("-t, --tag <tag>", "Label", collect, [])
    .option("-m, --mark", "Count", (_, list) => collect("x", list), [])
    .action(async (env, hosts, command) => {
      await wait?.();
      console.log(JSON.stringify([env, hosts, command.tag, command.mark, program.quiet]));
    });
  program.command("other <file>", "Another executable");
  return program.toProgram(settings);
}

test("commander: no value is left over for the next line", async () => {
  expect(await script(await commanderProgram(), "-q dep live a b -t x -mm\ndeploy test -m\n")).toBe(
    '["live",["a","b"],["x"],["x","x"],true]\n["test",[],[],["x"],null]\n',
  );
});

test("commander: runs that overlap keep their own values and output", async () => {
  const waiting = [];
  const app = await commanderProgram(
    () => new Promise((resume) => waiting.push(resume) === 2 && waiting.map((go) => go())),
  );
  const results = await Promise.all([invoke(app, "deploy a -q -t 1"), invoke(app, "deploy b -t 2")]);
  expect(results.map(({ stdout }) => stdout)).toEqual(['["a",[],["1"],null,true]\n', '["b",[],["2"],null,null]\n']);
});

test("commander: the tree knows its descriptions and its version option", async () => {
  const app = await commanderProgram();
  expect(await script(app, "deploy ?\n")).toMatch(
    /deploy <env>: env\n +--tag <tag>: Label\n +--mark: Count\n +--quiet: Say less\n$/,
  );
  for (const word of ["-v", "--release"]) expect((await invoke(app, [word])).stdout).toBe("1.2.0\n");
});

test("commander: a git-style subcommand is not for the shell", async () => {
  expect(await invoke(await commanderProgram(), ["shell"], { stdin: "other a\n" })).toMatchObject({
    code: 2,
    stdout: "",
  });
});

test("commander: * and a program without commands get their words", async () => {
  const star = new Command();
  star.command("*").action((word) => console.log("star", word));
  const single = new Command().arguments("<file>").option("-o, --out [file]");
  single.action((file) => console.log(file, single.out));
  expect((await invoke(await star.toProgram(), "any")).stdout).toBe("star any\n");
  expect((await invoke(await single.toProgram(), "-o b a")).stdout).toBe("a b\n");
});

test("command-router: routes are commands, and expressions still match", async () => {
  const cli = router().option({ name: "times", alias: "n", type: Number, default: 1 });
  cli.command("speak :animal", async () => console.log(await cli.params.animal, cli.options.times, cli.options.other));
  cli.command(/^(\d+) more$/, ({ splats }) => console.log(splats));
  cli.on("notfound", (line) => console.log("no", line));
  expect(await script(await cli.toProgram(settings), "sp dog -n 2 --other=x\nspeak cat\n3 more\nfly\nspeak ?\n")).toBe(
    "dog 2 x\ncat 1 undefined\n[ '3' ]\nno fly\nHelp: speak\n         speak <animal>: animal\n    --times(1) <number>\n                   <cr>\n",
  );
});

test("subcommand: nested commands are contexts, and defaults reach them", async () => {
  const print = (name) => (args) => console.log(name, JSON.stringify(args));
  const match = subcommand({
    defaults: [{ name: "path", default: "." }],
    none: print("none"),
    commands: [{ name: "remote add", options: [{ name: "f", boolean: true }], command: print("add") }],
  });
  expect(await script(await match.toProgram(settings), "remote\nad origin -f --depth 3\nexit\nfly\n")).toBe(
    'add {"_":["origin"],"f":true,"depth":3,"path":"."}\nnone {"_":["fly"]}\n',
  );
});

test("subcommand: a handler's failure is the run's", async () => {
  const app = await subcommand([{ name: "go", command: () => Promise.reject(new Error("no way")) }]).toProgram(
    settings,
  );
  expect(await invoke(app, "go")).toMatchObject({ code: 1, stderr: "tool: no way\n" });
});

test("commander: a quoted word does not start a git-style subcommand either", async () => {
  const program = new Command()
    .arguments("[file]")
    .action(() => {})
    .command("other", "Another executable");
  expect((await invoke(await program.toProgram(), '"other"')).stderr).toContain("runs only from the command line");
});

test("command-router and subcommand: what a handler adds to a default is gone in the next run", async () => {
  const add = ({ tags }) => console.log(tags.push("x"));
  const cli = router().option({ name: "tags", type: Array, default: [] });
  cli.command("go", (_, options) => add(options));
  const match = subcommand([{ name: "go", options: [{ name: "tags", default: [] }], command: add }]);
  for (const one of [cli, match]) expect(await script(await one.toProgram(settings), "go\ngo\n")).toBe("1\n1\n");
});

test("subcommand: when all and the command both fail, no rejection is left unhandled", async () => {
  const command = () => {
    throw new Error("second");
  };
  const match = subcommand({ all: () => Promise.reject(new Error("first")), commands: [{ name: "go", command }] });
  expect(await invoke(await match.toProgram(settings), "go")).toMatchObject({ code: 1, stderr: "tool: first\n" });
});
