import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { echo } from "./router.js";

const app = program({
  name: "app",
  commands: {
    remove: echo({
      aliases: ["rm"],
      formerly: ["erase"],
      options: {
        colour: t.flag({ aliases: ["color"], formerly: ["paint"] }),
        fast: t.flag({ deprecated: true }),
        trace: t.flag({ hidden: true }),
      },
    }),
    purge: command({ deprecated: "use remove", run: () => "purged" }),
    debug: command({ hidden: true, run: () => "debugging" }),
  },
});

test("aliases work in silence", async () => {
  expect(await invoke(app, "rm --color")).toMatchObject({ value: { colour: true }, stderr: "" });
  expect((await invoke(app, "rm --color --no-color")).value.colour).toBe(false);
});

test("former names work with a warning", async () => {
  expect(await invoke(app, "erase --paint")).toMatchObject({
    value: { colour: true },
    stderr: 'warning: "erase" is now "remove"\nwarning: "paint" is now "colour"\n',
  });
});

test("what is deprecated works and warns once", async () => {
  expect(await invoke(app, "purge")).toMatchObject({
    value: "purged",
    stderr: 'warning: "purge" is deprecated: use remove\n',
  });
  expect((await invoke(app, "rm --fast --fast")).stderr).toBe('warning: "fast" is deprecated\n');
});

test("hidden names work, but are neither listed nor suggested", async () => {
  expect((await invoke(app, "rm --trace")).value.trace).toBe(true);
  expect((await invoke(app, "--help")).stdout).not.toMatch(/debug|erase/);
  expect((await invoke(app, "rm --help")).stdout).not.toMatch(/trace|paint/);
  expect((await invoke(app, "debgu")).stderr).toBe('app: unknown command "debgu"\n');
});
