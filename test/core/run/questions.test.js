import { program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const wipe = program({
  name: "app",
  run: (_, { ask }) => ask.confirm("Erase all?", { option: "assumeYes", default: true }),
});
const login = program({
  name: "app",
  askMissing: true,
  args: { port: t.port() },
  run: ({ port }, ctx) => [port, ctx.source("port")],
});

test("without a terminal a question fails, even with a default, and names its option", async () => {
  expect(await invoke(wipe, "")).toMatchObject({
    code: 2,
    stderr: 'app: cannot ask "Erase all?" without a terminal. Pass --assume-yes\n',
  });
});

test("a cancelled question interrupts the command", async () => {
  expect(await invoke(wipe, "", { answers: [undefined] })).toMatchObject({ code: 130, stdout: "" });
});

test("askMissing asks again after a bad answer", async () => {
  expect(await invoke(login, "", { answers: ["x", "22"] })).toMatchObject({ code: 0, value: [22, "prompt"] });
});

test("askMissing gives up after three, and asks nothing without a terminal", async () => {
  expect((await invoke(login, "", { answers: ["x", "y", "z", "22"] })).code).toBe(2);
  expect((await invoke(login, "")).stderr).toBe("app: incomplete command: missing <port>\n");
});
