import { command, plugin, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { echo, router } from "../parse/router.js";

test.each([
  "route add --help",
  "route add -h",
  "help route add",
  "route help add",
  "-h route add",
  "route add nonsense -h",
])("%s shows the page and checks no value", async (line) => {
  const { code, stdout } = await invoke(router(), line.split(" "));
  expect([code, stdout.split("\n")[0]]).toEqual([0, "Usage: mytool route add <network> [options]"]);
});

test("help for an unknown command is a mistake", async () => {
  expect(await invoke(router(), "help rotue")).toMatchObject({ code: 2, stdout: "" });
});

test("--version prints the version, if there is one", async () => {
  expect(await invoke(router(), "--version")).toMatchObject({ code: 0, stdout: "1.0.0\n" });
  expect((await invoke(router({ version: undefined }), "--version")).code).toBe(2);
});

test("a plugin's version flag stands in for the built-in one", async () => {
  const short = plugin({ name: "short", options: { version: t.flag({ short: "v" }) } });
  expect(await invoke(router({ plugins: [short] }), "-v")).toMatchObject({ code: 0, stdout: "1.0.0\n" });
});

test("the built-ins give way to a program's own names", async () => {
  const connect = echo({ options: { host: t.host({ short: "h" }), version: t.int(), json: t.path() } });
  const app = program({ name: "app", version: "1.0.0", commands: { connect, help: command({ run: () => "mine" }) } });
  expect(await invoke(app, "connect -h db --version 3 --json f")).toMatchObject({
    value: { host: "db", version: 3, json: "f" },
    stdout: "",
  });
  expect((await invoke(app, "help")).value).toBe("mine");
  expect((await invoke(app, "connect --help")).stdout).toMatch(/\n {6}--help /);
});

test("with no words a program prints its banner and its help", async () => {
  expect(await invoke(router({ banner: "Mytool v1" }), [])).toMatchObject({
    code: 0,
    stdout: "Mytool v1\nHelp:\n            route: Network routes\n          modules: Loadable modules\n",
  });
  expect((await invoke(router({ keywords: false }), [])).stdout).toMatch(/^mytool 1.0.0\n\nUsage: mytool <command>/);
});
