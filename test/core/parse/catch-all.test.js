import { command, program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { echo } from "./router.js";

const app = program({
  name: "app",
  keywords: true,
  commands: { list: command({ run: () => "listed" }) },
  catchAll: echo({ args: { words: t.string({ raw: true }) } }),
});

test("a catch-all gets the word that names no command, and those after it", async () => {
  expect((await invoke(app, ["deploy", "--now", "list"])).value).toEqual({ words: ["deploy", "--now", "list"] });
});

test("commands come first, and an unknown option is not caught", async () => {
  expect((await invoke(app, ["list"])).value).toBe("listed");
  expect((await invoke(app, ["--now"])).code).toBe(2);
});

test("a caught word may end in ?", async () => {
  expect((await invoke(app, ["why?"])).value).toEqual({ words: ["why?"] });
});
