import { command, program } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { router } from "./router.js";

test("a typed line takes any unique prefix of a command or a keyword", async () => {
  expect((await invoke(router(), "r a 10.0.0.0 gate 10.0.0.1")).value).toEqual({
    network: "10.0.0.0",
    gateway: "10.0.0.1",
  });
});

test("an ambiguous prefix lists what it could be", async () => {
  expect(await invoke(router(), "route sh")).toMatchObject({
    code: 2,
    stderr: 'mytool: "sh" is ambiguous: it could be show or shutdown\n',
  });
});

test("an exact name beats a longer one", async () => {
  const commands = { settings: command({ run: () => "settings" }), set: command({ run: () => "set" }) };
  expect((await invoke(program({ name: "app", commands }), "set")).value).toBe("set");
});

test("a word that the next arg accepts is a value, not a prefix", async () => {
  expect((await invoke(router(), "modules add pa")).value.file).toBe("pa");
  expect((await invoke(router(), "route add gate 10.0.0.1 10.0.0.0")).value.gateway).toBe("10.0.0.1");
});

test("a hidden command needs its whole name", async () => {
  const app = program({ name: "app", commands: { debug: command({ hidden: true, run: () => "ran" }) } });
  expect((await invoke(app, "deb")).code).toBe(2);
  expect((await invoke(app, "debug")).value).toBe("ran");
});

test("argv abbreviates only when the program asks", async () => {
  expect((await invoke(router(), ["ro", "sho"])).stderr).toBe('mytool: unknown command "ro". Did you mean "route"?\n');
  expect((await invoke(router({ abbreviations: true }), ["ro", "sho"])).value).toBe("no routes");
});
