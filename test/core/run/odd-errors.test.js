import { CommandError, command, program } from "bosun";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { toFailure } from "../../../src/plugins/workers/failures.ts";

const odd = (fields, Kind = Error) => Object.assign(new Kind("upstream"), fields);

test.each(
  [
    [odd({ message: ["name is required"] }), "[ 'name is required' ]"],
    [odd({ message: { name: "required" } }), "{ name: 'required' }"],
    [odd({ message: undefined }), "Error"],
    [odd({ message: null, name: 404 }), "404"],
    [odd({ stack: { at: 1 }, name: ["a"], code: {} }), "upstream"],
    [odd({ message: ["a"], code: 404 }, CommandError), "[ 'a' ]", "404"],
  ].map(([error, message, code = "failed"]) => ({ error, message, code })),
)("an error's fields become text: $message", async ({ error, message, code }) => {
  const commands = { fail: command({ run: () => Promise.reject(error) }), ok: command({ run: () => "here" }) };
  const app = program({ name: "app", commands, plugins: [shell()] });
  expect(await invoke(app, "fail")).toMatchObject({ code: 1, stderr: `app: ${message}\n` });
  expect((await invoke(app, "fail", { env: { BOSUN_DEBUG: "1" } })).stderr).toContain(`app: ${message}\n`);
  expect(JSON.parse((await invoke(app, "fail --json")).stderr)).toEqual({ error: { code, message } });
  expect(await invoke(app, "shell -k", { stdin: "fail\nok" })).toMatchObject({
    stdout: "here\n",
    stderr: expect.stringContaining(message),
  });
  expect(toFailure(error)).toMatchObject({ message, name: expect.any(String), stack: expect.any(String) });
});
