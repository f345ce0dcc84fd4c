import { fromCommander } from "bosun/compat/from-commander";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { Command } from "commander";
import { expect, test } from "vitest";

const script = async (app, stdin) => (await invoke(app, ["shell", "-k"], { stdin })).stdout;
const print = (...values) => console.log(JSON.stringify(values));
const collect = (word, list) => list.push(word) && list;

/** A shared program whose runs wait until they are let go. */
function gated() {
  const log = [];
  const gates = {};
  const starts = {};
  const started = Object.fromEntries(["a", "b", "c"].map((word) => [word, new Promise((go) => (starts[word] = go))]));
  const program = new Command("tool").option("--word <word>");
  program.action(async ({ word }) => {
    log.push(`start ${word}`);
    starts[word]();
    await new Promise((go) => (gates[word] = go));
    log.push(`end ${program.opts().word}`);
  });
  return { app: fromCommander(program), log, gates, started };
}

test("an async builder gives a promise of the program, and each run a new Command", async () => {
  let count = 0;
  const app = await fromCommander(
    async () => {
      const number = ++count;
      await new Promise(setImmediate);
      const program = new Command("tool");
      program
        .command("go")
        .option("-a")
        .action((options) => print(number, options));
      return program;
    },
    { plugins: [shell()] },
  );
  expect(await script(app, "go -a\ngo\n")).toBe('[1,{"a":true}]\n[2,{}]\n');
});

test("an async builder that gives no Command is refused", async () => {
  await expect(fromCommander(async () => {})).rejects.toThrow("needs a function that returns a Command");
});

test("a Command with nothing to run is refused", () => {
  expect(() => fromCommander(new Command().argument("<file>"))).toThrow("with an action or a subcommand");
});

test("a shared Command keeps no value, source or addition to a default", async () => {
  const program = new Command("tool").option("-q, --quiet");
  program
    .command("go")
    .argument("[files...]", "Files", collect, [])
    .option("-t, --tag <tag>", "Label", collect, [])
    .option("-k, --kinds <kinds...>", "Kinds", ["plain"])
    .action((files, options, go) => print(files, options, program.opts(), go.getOptionValueSource("tag")));
  expect(await script(fromCommander(program, { plugins: [shell()] }), "-q go a -t x -k deep\ngo\ngo b -k thin\n")).toBe(
    '[["a"],{"tag":["x"],"kinds":["deep"]},{"quiet":true},"cli"]\n' +
      '[[],{"tag":[],"kinds":["plain"]},{},"default"]\n' +
      '[["b"],{"tag":[],"kinds":["thin"]},{},"default"]\n',
  );
});

test("the object that opts() gave before any parse follows each run", async () => {
  const program = new Command("tool");
  const options = program.opts();
  program.command("go").action(() => print(options));
  program.option("-q").option("-t <tag>", "Label", collect, []);
  expect(await script(fromCommander(program, { plugins: [shell()] }), "go -q -t a\ngo\n")).toBe(
    '[{"t":["a"],"q":true}]\n[{"t":[]}]\n',
  );
});

test("options that are stored as properties are not left either", async () => {
  const program = new Command("tool").storeOptionsAsProperties().option("--quiet");
  program.command("go").action(() => print(program.quiet));
  expect(await script(fromCommander(program, { plugins: [shell()] }), "go --quiet\ngo\n")).toBe("[true]\n[null]\n");
});

test("the runs of a shared Command take turns, and one that is interrupted gives up its place", async () => {
  const { app, log, gates, started } = gated();
  const waiting = new AbortController();
  const first = invoke(app, "--word a");
  await started.a;
  const second = invoke(app, "--word b", { signal: waiting.signal });
  const third = invoke(app, "--word c");
  await new Promise(setImmediate);
  waiting.abort();
  expect([(await second).code, [...log]]).toEqual([130, ["start a"]]);
  gates.a();
  await started.c;
  gates.c();
  await Promise.all([first, third]);
  expect(log).toEqual(["start a", "end a", "start c", "end c"]);
});

test("an interrupted run passes the turn on, and its work still sees its own values", async () => {
  const { app, log, gates, started } = gated();
  const running = new AbortController();
  invoke(app, "--word a", { signal: running.signal });
  await started.a;
  const second = invoke(app, "--word b");
  running.abort();
  await started.b;
  gates.a();
  gates.b();
  await second;
  expect(log).toEqual(["start a", "start b", "end a", "end b"]);
});

test("an exit passes the turn on", async () => {
  const program = new Command("tool");
  program.command("quit").action(() => process.exit(3));
  program.command("go").action(() => print());
  expect(await script(fromCommander(program, { plugins: [shell()] }), "quit\ngo\n")).toBe("[]\n");
});
