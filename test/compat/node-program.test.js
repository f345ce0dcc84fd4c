import { connect } from "node:net";
import { join } from "node:path";
import Program from "bosun/compat/node-program";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, onTestFinished, test } from "vitest";
import { tempProject } from "../helpers/files.js";
import { node } from "../helpers/process.js";
import { openScreen } from "../helpers/screen.js";

function show(params) {
  this.$.printf("%j", params);
}
const optional = (name, type, limit = "") => ({ [name]: { [type]: limit }, "": null });

Program.application = { name: "mytool", version: "1.0.0", author: "(c) Mytool" };
Program.$("route", "Network routes").$(
  show,
  "add",
  "Add route",
  { add: { ipv4: "" }, "?": "Network address" },
  { netmask: { ipv4: "" }, "": null, "?": "Netmask" },
  { gateway: { ipv4: "" }, "": null, "?": "Gateway address" },
);
Program.$("route").$(
  "del",
  "Delete route",
  show,
  optional("del", "int"),
  { table: { int: "" } },
  { force: true, "": false },
);
Program.$("route del").$(show, "all", "Delete all", { table: { string: "" }, "": "main" });
Program.$(
  function (params, args) {
    this.$.log("%s", params.sayTo, args);
  },
  "echo",
  "Echo",
  { sayTo: { string: "" }, "": "world" },
);
const TYPES = ["int", "hex", "oct", "bin", "decimal", "string", "boolean", "ipv4", "ipv6", "host", "url", "json"];
Program.$(
  show,
  "types",
  "Types",
  ...TYPES.map((type) => optional(type, type)),
  optional("door", "string", ["open", "close"]),
  optional("pin", "int", /^\d{4}$/),
);
Program.$(() => process.exit(3), "quit-now", "Exits");
Program.$(() => Program("route del all"), "nested", "Runs another command");

const app = await Program.toProgram({ plugins: [shell()] });
const run = (line) => invoke(app, line.split(" "));

test.each([
  ["route add 10.0.0.0 gateway 10.0.0.1", { add: "10.0.0.0", netmask: null, gateway: "10.0.0.1" }],
  [
    "route add netmask=255.0.0.0 10.0.0.0 gateway=10.0.0.1",
    { add: "10.0.0.0", netmask: "255.0.0.0", gateway: "10.0.0.1" },
  ],
  ["route del 5 table 2 force", { del: 5, table: 2, force: true }],
  ["route del table=2", { del: null, table: 2, force: false }],
  ["route del 5 table=2", { del: 5, table: 2, force: false }],
  ["route del all", { table: "main" }],
])("%s", async (line, params) => {
  expect(JSON.parse((await run(line)).stdout)).toEqual(params);
});

test.each([
  ["int", "-7", -7, "1.5"],
  ["hex", "0xfF", 255, "fg"],
  ["oct", "17", 15, "8"],
  ["bin", "101", 5, "1".repeat(54)],
  ["decimal", "1.5", 1.5, "1,5"],
  ["boolean", "false", false, "maybe"],
  ["ipv6", "::1", "::1", "1::2::3"],
  ["host", "example.com", "example.com", "a..b"],
  ["url", "https://example.com", "https://example.com", "example"],
  ["json", '{"a":1}', { a: 1 }, "{a}"],
  ["door", "open", "open", "ajar"],
  ["pin", "1234", 1234, "123"],
])("%s takes %s", async (name, good, value, bad) => {
  expect(JSON.parse((await run(`types ${name} ${good}`)).stdout)[name]).toEqual(value);
  for (const joint of [" ", "="])
    expect(await run(`types ${name}${joint}${bad}`)).toMatchObject({ code: 2, stdout: "" });
});

test.each([
  ["route add", "missing <add>"],
  ["route add netmask=255.0.0.0", "missing <add>"],
  ["route del 5", "missing table <int>"],
  ["route del 5 force=true", "missing table <int>"],
  ["route add 10.0.0.0 gatway 10.0.0.1", 'unexpected word "gatway". Did you mean "gateway"?'],
  ["route add 10.0.0.0 __proto__=1", 'unexpected word "__proto__=1"'],
  ["toString", 'unknown command "toString"'],
])("%s is refused", async (line, message) => {
  expect(await run(line)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("a handler that declares args gets the other words, and a quoted pair is one of them", async () => {
  expect((await invoke(app, 'echo a sayTo=you "sayTo=me"')).stdout).toBe("you [ 'a', 'sayTo=me' ]\n");
});

test("? shows help and runs nothing", async () => {
  expect((await run("route add?")).stdout).toBe(
    "Help: route add\n        add <ipv4>: Network address\n    netmask <ipv4>: Netmask\n    gateway <ipv4>: Gateway address\n",
  );
});

test("with no words it prints the banner and the top level", async () => {
  expect((await invoke(app, [])).stdout).toMatch(/^mytool v\.1\.0\.0, \(c\) Mytool\nHelp:\n +route: Network routes\n/);
});

test("in a shell, pairs work and process.exit ends only the command", async () => {
  const { stdout } = await invoke(app, ["shell", "-k"], { stdin: "quit-now\nro del table=1\n" });
  expect(stdout).toBe('{"del":null,"table":1,"force":false}');
});

test("what Program(line) prints in a handler goes to that handler's operator", async () => {
  expect((await run("nested")).stdout).toBe('{"table":"main"}');
});

test("at a terminal, this.$ prints and the prompt comes back", async () => {
  const cwd = tempProject({
    "tool.cjs": `
      const Program = require("bosun/compat/node-program");
      Program.$(function () { this.$.printf("one "); this.$.log("two"); }, "show", "Shows");
      Program.toProgram({ name: "tool", plugins: [require("bosun/shell").shell()] }).then((app) => app.main());`,
  });
  const screen = openScreen(process.execPath, [join(cwd, "tool.cjs")], { env: { XDG_STATE_HOME: cwd } });
  await screen.until("tool>");
  screen.type("show\r");
  expect(await screen.until("two\ntool>")).toContain("tool> show\none two\ntool>");
});

test.each([
  [["route nowhere"], 'there is no "nowhere"'],
  [[show, "two words", "Help"], "a name of one word"],
  [[show, "bad", "Help", { size: { float: "" } }], 'command "bad": "size" needs one of the types int, hex'],
  [[show, "bad", "Help", { "?": "Nameless" }], "an option has one name"],
])("a wrong definition throws: %#", (given, message) => {
  expect(() => Program.$(...given)).toThrow(message);
});

function project(lastLine) {
  const cwd = tempProject({
    "tool.cjs": `
      const Program = require("bosun/compat/node-program");
      Program.application = { name: "tool" };
      Program.$(({ name }) => console.log("hello", name), "greet", "Greets", { name: { string: "" }, "": "you" });
      ${lastLine}`,
  });
  return (line, input) =>
    node(["tool.cjs", ...(line ? line.split(" ") : [])], { cwd, input, env: { XDG_STATE_HOME: cwd } });
}

test("Program(line) runs a typed line and resolves to its code", async () => {
  const { stdout } = await project(`Program('gr name "a b"').then(() => Program("nope")).then(console.log);`)("");
  expect(stdout).toBe("hello a b\n2\n");
});

/** Starts a daemon, and has `talk` hold one telnet conversation with it. */
async function daemonOf(tool, line) {
  const { stdout, stderr } = await tool(line);
  const [, pid, port] = /^Started, as process (\d+), with telnet on 127\.0\.0\.1 port (\d+)\n$/.exec(stdout) ?? [];
  expect(pid, stdout + stderr).toBeDefined();
  onTestFinished(() => {
    try {
      process.kill(Number(pid), "SIGKILL");
    } catch {
      // The test has stopped it.
    }
  });
  return async (lines) => (await connect(Number(port), "127.0.0.1").end(lines).toArray()).join("");
}

test("daemonize() refuses to start without a login, and serves telnet once there is a user", async () => {
  const tool = project("Program.daemonize(0);");
  expect(await tool("")).toMatchObject({ code: 2, stderr: expect.stringContaining("telnet needs a login") });
  await tool("daemon user add ops", "right-horse\n");
  const talk = await daemonOf(tool, "");
  expect(await talk("ops\r\nright-horse\r\ngreet name=all\r\n")).toContain("hello all");
  expect(await talk("ops\r\nwrong\r\ngreet\r\n")).not.toContain("hello");
  expect((await tool("daemon stop")).stdout).toBe("Stopped\n");
});

test("daemonize() works from a handler, with a login of the program's own", async () => {
  const tool = project(`
    const auth = ({ password }) => password === "sesame";
    Program.$(() => Program.daemonize(0, "127.0.0.1", { auth }), "serve", "Serves");
    Program.run();`);
  expect(await (await daemonOf(tool, "serve"))("any\r\nsesame\r\ngreet\r\n")).toContain("hello you");
});
