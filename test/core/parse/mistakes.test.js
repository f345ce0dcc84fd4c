import { command, program, t, UsageError } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { router } from "./router.js";

test.each([
  ["rotue show", "unknown-command", 'unknown command "rotue". Did you mean "route"?'],
  ["route", "missing-command", "incomplete command: expected add, show or shutdown"],
  ["route add", "missing-arg", "incomplete command: missing <network> (Network address)"],
  ["route add 10.0.0.0 gateway", "missing-value", "incomplete command: gateway needs a value, <ipv4>"],
  ["route add 10.0.0.0 gatewya", "unexpected-word", 'unexpected word "gatewya". Did you mean "gateway"?'],
  ["route add --gatewya=1", "unknown-option", 'unknown option "--gatewya". Did you mean "--gateway"?'],
  ["route add -😀x", "unknown-option", 'unknown option "-😀"'],
  ["route add -x", "unknown-option", 'unknown option "-x"'],
  [
    "route add 10.0.0.0 gateway 172.16.2.300",
    "invalid-value",
    'gateway: "172.16.2.300" is not an IPv4 address (each part is 0-255)',
  ],
])("%s gets one message and exit code 2", async (line, code, message) => {
  const argv = line.split(" ");
  expect(await invoke(router(), argv)).toEqual({
    code: 2,
    stdout: "",
    stderr: `mytool: ${message}\n`,
    value: undefined,
  });
  expect(JSON.parse((await invoke(router(), ["--json", ...argv])).stderr).error).toMatchObject({ code, message });
});

test("no handler runs after a mistake", async () => {
  let runs = 0;
  const app = program({ name: "app", options: { port: t.port() }, run: () => void runs++ });
  for (const line of ["--port x", "--port", "extra", "--port x --port 1"]) await invoke(app, line);
  expect(runs).toBe(0);
});

test("a missing option names its variable", () => {
  expect(() => command({ options: { token: t.string({ required: true, env: "TOKEN" }) } }).parse([])).toThrow(
    expect.objectContaining({
      code: "missing-option",
      message: "incomplete command: missing --token <string>; or set TOKEN",
    }),
  );
});

test("cmd.parse throws a UsageError", () => {
  expect(() => command({}).parse(["x"])).toThrow(UsageError);
});

test("cmd.parse answers --help with a usage line", () => {
  const copy = command({ name: "copy", args: { from: t.path() }, options: { force: t.flag() } });
  expect(() => copy.parse(["-h"])).toThrow(
    expect.objectContaining({ code: "help", message: "usage: copy <from> [--force]" }),
  );
});

test("a secret is never repeated", async () => {
  const app = program({ name: "app", options: { pin: t.int({ secret: true }) }, run: () => {} });
  expect((await invoke(app, "--pin hunter2")).stderr).toBe('app: pin: "***" is not a whole number\n');
  for (const line of ["--pin hunter2 --json", "--pni=hunter2 --json"]) {
    expect((await invoke(app, line)).stderr).not.toContain("hunter2");
  }
});

test("a word in a message carries no control code, and is cut short", async () => {
  expect((await invoke(router(), ["\x1b[2J\n\x9b"])).stderr).toBe('mytool: unknown command "\\u001b[2J\\n\\u009b"\n');
  expect((await invoke(router(), ["x".repeat(100_000)])).stderr).toBe(
    `mytool: unknown command "${"x".repeat(80)}..."\n`,
  );
});
