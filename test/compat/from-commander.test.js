import { command, plugin, t } from "bosun";
import { fromCommander } from "bosun/compat/from-commander";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { Argument, Command, CommanderError, Option } from "commander";
import { expect, onTestFinished, test } from "vitest";
import { addPackage, tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";
import { intercept } from "./generate.js";

function show(...given) {
  const command = given.pop();
  process.stdout.write(`${JSON.stringify([command.name(), given.slice(0, -1), command.optsWithGlobals()])}\n`);
}

function build() {
  const program = new Command("tool").version("3.1.0").option("-v, --verbose", "Say more", (_, sum) => sum + 1, 0);
  program
    .command("order")
    .alias("o")
    .description("Order a pizza")
    .addArgument(new Argument("<size>", "How large").choices(["small", "large"]))
    .option("-t, --tags <tags...>", "Labels")
    .option("-c, --cheese [kind]", "Cheese")
    .option("--no-sauce", "No sauce")
    .option("--dryRun")
    .option("-n <count>")
    .addOption(new Option("--secret").hideHelp().conflicts("cheese"))
    .action(show);
  const remote = program.command("remote").description("Remotes");
  remote.command("add <name> [urls...]").requiredOption("--name <name>").action(show);
  remote.command("list [filter]", { isDefault: true }).action(show);
  program.command("exec [words...]").allowUnknownOption().option("-a, --all").action(show);
  program.command("inner", { hidden: true }).option("-v, --very").action(show);
  return program;
}

const mounted = (action, plugins = [shell()]) =>
  fromCommander(
    () => {
      const program = new Command("tool");
      program.command("go [word]").action(action);
      return program;
    },
    { plugins },
  );

test.each([
  "order small",
  "-vv o large -t a b -c blue --no-sauce -v",
  "order -c blue small --dryRun -n5",
  "order --cheese=blue -t a -- small",
  "order small -c",
  "order huge",
  "order small extra",
  "order small --secret -c",
  "remote add origin a b --name x",
  "remote",
  "remote orig",
  "exec --zed=1 -a -xy run --json -5",
  "exec -ax -- --all",
  "inner -v --very",
  "-V",
])("tool %s does what commander does", async (line) => {
  const log = [];
  intercept(log, () => build().parse(line.split(" "), { from: "user" }));
  const text = (name) => log.flatMap(([kind, value]) => (kind === name ? value : [])).join("");
  expect(log).not.toEqual([]);
  expect(await invoke(fromCommander(build), line.split(" "))).toMatchObject({
    code: Number(text("exit")),
    stdout: text("stdout"),
    stderr: text("stderr"),
  });
});

test("? lists the commands, args, choices and options that are not hidden", async () => {
  const { stdout } = await invoke(fromCommander(build, { plugins: [shell()] }), ["shell"], { stdin: "order ?\n" });
  expect(stdout.split("\n").map((line) => line.trim())).toEqual([
    "Help: order",
    "order <small|large>: How large",
    "--tags <tags>: Labels",
    "--cheese <kind>: Cheese",
    "--no-sauce: No sauce",
    "--dry-run",
    "--n <count>",
    "--verbose: Say more",
    "",
  ]);
});

test("the spellings that ? offers reach commander, and nothing is left for the next line", async () => {
  const stdin = "ord small --dry-run --n 2 -v\norder large\n";
  expect((await invoke(fromCommander(build, { plugins: [shell()] }), ["shell"], { stdin })).stdout).toBe(
    '["order",["small"],{"sauce":true,"dryRun":true,"n":"2","verbose":1}]\n["order",["large"],{"sauce":true,"verbose":0}]\n',
  );
});

test("a quoted word with a dash is a value", async () => {
  const { stdout } = await invoke(fromCommander(build), 'remote add "-x" b --name n');
  expect(JSON.parse(stdout)).toEqual(["add", ["-x", ["b"]], { name: "n", verbose: 0 }]);
});

test("a plugin's options do not reach commander", async () => {
  const app = mounted((word) => console.log(word), [plugin({ name: "p", options: { profile: t.string() } })]);
  expect(await invoke(app, "--profile a go b")).toMatchObject({ code: 0, stdout: "b\n" });
});

test("process.exit ends the action with its code, even where the action catches it", async () => {
  const app = mounted(() => {
    try {
      console.error("leaving");
      process.exit(4);
    } catch {
      console.log("caught");
      process.exit(1);
    }
  });
  expect(await invoke(app, "go")).toMatchObject({ code: 4, stdout: "", stderr: "leaving\n" });
});

test("a program with exitOverride() gets commander's code and one message", async () => {
  const app = fromCommander(() =>
    new Command("tool").exitOverride().action((_, command) => command.error("no", { exitCode: 5 })),
  );
  expect(await invoke(app, [])).toMatchObject({ code: 5, stderr: "no\n" });
});

test("a CommanderError that an action throws is reported", async () => {
  const app = mounted(() => {
    throw new CommanderError(3, "own", "no such order");
  });
  expect(await invoke(app, "go")).toMatchObject({ code: 1, stderr: "tool: no such order\n" });
});

test.each([
  ["exec node --version -e", ["node", "--version", "-e"]],
  ['exec -e 1 ls "-h" -- x', ["ls", "-h", "--", "x"]],
  ["exec ls -- --help", ["ls", "--", "--help"]],
  ["excess ls -h", ["ls", "-h"]],
])("with passThroughOptions(), the words of %s are the action's", async (line, words) => {
  const app = fromCommander(() => {
    const program = new Command("tool").version("1.0.0").enablePositionalOptions();
    const print = (...given) => console.log(JSON.stringify(given.at(-1).args));
    program.command("exec <file> [words...]").passThroughOptions().option("-e <x>").action(print);
    program.command("excess <file>").passThroughOptions().allowExcessArguments().action(print);
    return program;
  });
  expect((await invoke(app, line)).stdout).toBe(`${JSON.stringify(words)}\n`);
});

test.each([
  ["other a --help", "[ 'a', '--help' ]\n"],
  ["help other", "[ '--help' ]\n"],
  ["--help other", expect.stringContaining("Usage: tool")],
])("a git-style subcommand gives its own help: %s", async (line, stdout) => {
  const cwd = tempProject({
    "tool.js": `
      import { fromCommander } from "bosun/compat/from-commander";
      import { Command } from "commander";
      await fromCommander(() => new Command("tool").command("other <name>", "Another", { executableFile: "./other.js" })).main();`,
    "other.js": "console.log(process.argv.slice(2));",
  });
  addPackage(cwd, "commander");
  expect(await node(["tool.js", ...line.split(" ")], { cwd })).toMatchObject({ code: 0, stdout });
});

test("runs that overlap each get their own output", async () => {
  const waiting = [];
  const app = mounted(async (word) => {
    console.log(word);
    await new Promise((resume) => waiting.push(resume) === 2 && waiting.map((go) => go()));
    process.stdout.write(word);
  });
  const results = await Promise.all([invoke(app, "go a"), invoke(app, "go b")]);
  expect(results.map(({ stdout }) => stdout)).toEqual(["a\na", "b\nb"]);
});

const HOST = `
  import { fromCommander } from "bosun/compat/from-commander";
  import { shell } from "bosun/shell";
  import { Command } from "commander";
  import { exit } from "node:process";
  const { emit } = process;
  const later = (step) => () => new Promise(() => setImmediate(step));
  await fromCommander(() => {
    const program = new Command("tool");
    program.command("timer").action(() => new Promise(() => setTimeout(() => process.exit(3))));
    program.command("late").action(() => void new Promise(setImmediate).then(() => process.exit(9)));
    program.command("code").action(() => void (process.exitCode = 6));
    program.command("crash").action(() => new Promise(() => setTimeout(() => { throw new Error("a real fault"); })));
    program.command("imported").action(later(() => exit(4)));
    program.command("negative").action(() => process.exit(-1));
    program.command("unwrapped").action(later(() => (process.emit = emit, process.exit(5))));
    program.command("rethrown").action(later(() => { try { process.exit(7); } catch { throw new Error("another"); } }));
    program.command("handled").action(later(() => {
      process.once("uncaughtException", () => process.exit(8));
      throw new Error("a handled fault");
    }));
    program.command("alive").action(async () => console.log(await new Promise((done) => setImmediate(setImmediate, done, "alive"))));
    return program;
  }, { plugins: [shell()] }).main();`;

function host(args, input) {
  const cwd = tempProject({ "tool.js": HOST });
  addPackage(cwd, "commander");
  return node(["tool.js", ...args], { cwd, input });
}

test("no exit ends the shell: not in a timer, a stray promise or commander itself", async () => {
  const { stdout, stderr } = await host(["shell", "-k"], "timer\nlate\nalive\ncode\nalive extra\nalive\n");
  expect(stdout).toBe("alive\nalive\n");
  expect(stderr.match(/line \d: failed with exit code \d/g).map((line) => line.replace(/\D/g, ""))).toEqual([
    "13",
    "46",
    "51",
  ]);
});

test.each([
  ["imported", 4],
  ["negative", 255],
  ["unwrapped", 5],
  ["rethrown", 7],
  ["handled", 8],
])("the exit of %s ends only its command", async (name, code) => {
  expect(await host(["shell", "-k"], `${name}\nalive\n`)).toMatchObject({
    stdout: "alive\n",
    stderr: `tool: line 1: failed with exit code ${code}\n`,
  });
});

test("a code that process.exitCode already holds hides no failure, and is still there afterwards", async () => {
  onTestFinished(() => {
    process.exitCode = undefined;
  });
  const app = mounted((word) => {
    if (word) process.exitCode = Number(word);
  });
  process.exitCode = 1;
  const codes = [];
  for (const line of ["go 1", "go", "go 2"]) codes.push((await invoke(app, line)).code);
  expect([codes, process.exitCode]).toEqual([[1, 0, 2], 1]);
});

test("a real uncaught error is still Node's to report", async () => {
  expect(await host(["shell"], "crash\n")).toMatchObject({ code: 1, stderr: expect.stringContaining("a real fault") });
});

test.each([
  ["timer", 3],
  ["late", 9],
  ["code", 6],
])("as a one-shot run, %s sets the process's code", async (name, code) => {
  expect((await host([name])).code).toBe(code);
});

test("a function that does not make a new Command is refused", async () => {
  expect(() => fromCommander(new Command())).toThrow(
    "needs a function that returns a Command of commander 12 or later",
  );
  const shared = new Command("tool").action(() => {});
  const app = fromCommander(() => shared);
  await invoke(app, []);
  expect((await invoke(app, [])).stderr).toBe(
    "tool: fromCommander() needs a new Command from each call of its function\n",
  );
});

test("a git-style subcommand does not start from a shell, by its name or as a quoted word", async () => {
  const make = () =>
    new Command("tool")
      .argument("[file]")
      .action(() => {})
      .command("other", "Another executable");
  const { stderr } = await invoke(fromCommander(make, { plugins: [shell()] }), ["shell", "-k"], {
    stdin: 'other\n"other"\n',
  });
  expect(stderr).toMatch(/line 1: "other" .*\n.*line 2: that command is another executable/);
});

test("a required option of the root is required of its commands, and not of a plugin's", async () => {
  const stop = command({ options: { force: t.flag() }, run: (values) => values });
  const app = fromCommander(
    () => {
      const program = new Command("tool").requiredOption("--token <text>").option("--force");
      program.command("go").action(show);
      return program;
    },
    { plugins: [{ name: "stopper", commands: { stop } }] },
  );
  expect((await invoke(app, "go --help")).stdout).toContain("Usage: tool go --token <text> [options]");
  expect((await invoke(app, "go")).code).toBe(2);
  expect((await invoke(app, "go --token x")).stdout).toBe('["go",[],{"token":"x"}]\n');
  expect((await invoke(app, "stop --force")).value).toEqual({ force: true });
});
