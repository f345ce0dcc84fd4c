import { join } from "node:path";
import { command, program, t } from "bosun";
import { config } from "bosun/launch";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";

const ruled = (...rules) =>
  command({
    options: {
      tcp: t.flag({ env: "TCP" }),
      udp: t.flag(),
      user: t.string(),
      port: t.port({ default: 1, env: "PORT" }),
    },
    rules,
  });

test("conflicting options cannot be used together", () => {
  const send = ruled({ conflicts: ["tcp", "udp"] });
  expect(send.parse([])).toEqual({ tcp: false, udp: false, port: 1 });
  expect(() => send.parse(["--tcp", "--udp"])).toThrow(
    expect.objectContaining({ code: "conflict", word: "--udp", message: "--tcp and --udp cannot be used together" }),
  );
});

test("neither a default nor a flag that is off counts as given", () => {
  expect(ruled({ conflicts: ["tcp", "udp", "port"] }).parse(["--no-tcp", "--udp"])).toEqual({
    tcp: false,
    udp: true,
    port: 1,
  });
});

test("the command line overrides a conflicting variable", async () => {
  const app = program({
    name: "app",
    options: { socket: t.path(), port: t.port({ default: 1, env: "PORT" }) },
    rules: [{ conflicts: ["socket", "port"] }],
    run: ({ port }, ctx) => [port, ctx.source("port")],
  });
  expect((await invoke(app, "--socket s", { env: { PORT: "80" } })).value).toEqual([1, "default"]);
});

test("exactlyOne wants one and no more", () => {
  const send = ruled({ exactlyOne: ["tcp", "udp"] });
  expect(send.parse(["--udp"]).udp).toBe(true);
  expect(send.parse([], { env: { TCP: "1" } }).tcp).toBe(true);
  expect(() => send.parse([])).toThrow("incomplete command: missing --tcp or --udp");
  expect(() => send.parse(["--tcp", "--udp"])).toThrow("cannot be used together");
});

test("allOrNone names what is missing", () => {
  const send = ruled({ allOrNone: ["user", "port"] });
  expect(send.parse([]).port).toBe(1);
  expect(send.parse(["--user=a", "--port=2"]).port).toBe(2);
  expect(() => send.parse(["--user=a"])).toThrow("--user cannot be used without --port");
});

test("an implied value beats a default and a variable, but not a typed one", () => {
  const send = ruled({ when: "udp", implies: { port: 53 } });
  expect(send.parse([]).port).toBe(1);
  expect(send.parse(["--udp"], { env: { PORT: "80" } }).port).toBe(53);
  expect(send.parse(["--udp", "--port=2"]).port).toBe(2);
});

test("a group's rule holds for the commands below it", async () => {
  const app = program({
    name: "app",
    keywords: true,
    options: { quiet: t.flag(), verbose: t.flag() },
    rules: [{ conflicts: ["quiet", "verbose"] }],
    commands: { list: command({}) },
  });
  expect((await invoke(app, "list quiet verbose")).stderr).toBe("app: quiet and verbose cannot be used together\n");
});

test("an option that is overridden implies nothing", () => {
  const send = ruled({ conflicts: ["tcp", "udp"] }, { when: "tcp", implies: { port: 443 } });
  expect(send.parse(["--udp"], { env: { TCP: "1" } })).toEqual({ tcp: false, udp: true, port: 1 });
});

test("an option that is overridden takes its companions with it", () => {
  const send = ruled({ allOrNone: ["tcp", "port"] }, { conflicts: ["tcp", "udp"] });
  expect(send.parse(["--udp"], { env: { TCP: "1", PORT: "80" } })).toEqual({ tcp: false, udp: true, port: 1 });
});

test("cmd.parse leaves an inherited option out of a rule", () => {
  const inherits = { options: { all: t.flag() } };
  const list = command({ inherits, options: { one: t.flag() }, rules: [{ exactlyOne: ["all", "one"] }] });
  expect(() => list.parse([])).toThrow("incomplete command: missing --one");
});

test("an option that an implied one overrides implies nothing", () => {
  const send = ruled(
    { conflicts: ["tcp", "udp"] },
    { when: "tcp", implies: { port: 443 } },
    { when: "user", implies: { udp: true } },
  );
  expect(send.parse(["--user=a"], { env: { TCP: "1" } })).toEqual({ tcp: false, udp: true, user: "a", port: 1 });
});

test("requires holds one way", () => {
  const options = { wait: t.flag(), timeout: t.int({ default: 5 }), quick: t.flag() };
  const rules = [
    { when: "timeout", requires: ["wait"] },
    { when: "quick", implies: { timeout: 1, wait: true } },
  ];
  const stop = command({ options, rules });
  expect(() => stop.parse(["--timeout=1"])).toThrow("--timeout cannot be used without --wait");
  expect(stop.parse([])).toMatchObject({ timeout: 5, wait: false });
  expect(stop.parse(["--wait"])).toMatchObject({ timeout: 5, wait: true });
  expect(stop.parse(["--quick"])).toMatchObject({ timeout: 1, wait: true });
});

test("a broken rule names the variable that gave a value, or that implied it", () => {
  const env = { TCP: "1", PORT: "2" };
  const needsUser = { when: "udp", requires: ["user"] };
  const implying = ruled({ when: "tcp", implies: { udp: true } }, needsUser);
  expect(() => implying.parse([], { env })).toThrow("--udp (from TCP) cannot be used without --user");
  expect(() => implying.parse(["--tcp"], { env })).toThrow("--udp cannot be used without --user");
  expect(() => ruled({ conflicts: ["tcp", "port"] }).parse([], { env })).toThrow(
    "--tcp (from TCP) and --port (from PORT) cannot be used together",
  );
});

test("a broken rule names the config file that gave a value", async () => {
  const cwd = tempFolder({ "app.json": '{ "port": 2 }' });
  const commands = { send: ruled({ when: "port", requires: ["user"] }) };
  const app = program({ name: "app", plugins: [config()], commands });
  const { stderr } = await invoke(app, ["--config", join(cwd, "app.json"), "send"], { cwd });
  expect(stderr).toMatch(/^app: --port \(from .*app\.json\) cannot be used without --user\n/);
});
