import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { CommandError, program, UsageError } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";
import { copyBosun, tempFolder } from "../../helpers/files.js";

async function otherCopy() {
  const folder = tempFolder();
  copyBosun(folder);
  return import(pathToFileURL(join(folder, "node_modules/bosun/dist/index.mjs")).href);
}

async function failWith(error) {
  const { code, stderr } = await invoke(program({ name: "app", run: () => Promise.reject(error) }), ["--json"]);
  return { code, ...JSON.parse(stderr) };
}

test("an error of another copy keeps its code and its exit code", async () => {
  const other = await otherCopy();
  expect(other.CommandError).not.toBe(CommandError);
  class Quota extends other.CommandError {
    name = "Quota";
  }
  expect(await failWith(new Quota("full", { code: "quota", exitCode: 75 }))).toEqual({
    code: 75,
    error: { code: "quota", message: "full" },
  });
  expect(await failWith(new other.UsageError("no such table", { code: "table", word: "x" }))).toEqual({
    code: 2,
    error: { code: "table", message: "no such table", word: "x" },
  });
});

test("so does one of the first release, which has only its name to be known by", async () => {
  const error = Object.assign(new Error("full"), { name: "CommandError", code: "quota", exitCode: 75 });
  expect(await failWith(error)).toEqual({ code: 75, error: { code: "quota", message: "full" } });
});

test("another library's error with the same fields is a plain failure", async () => {
  const error = Object.assign(new Error("git failed"), { code: "ENOENT", exitCode: 128 });
  expect(await failWith(error)).toEqual({ code: 1, error: { code: "failed", message: "git failed" } });
});

test("instanceof still tells the classes apart", () => {
  class Mine extends CommandError {}
  expect([new CommandError("") instanceof Mine, new CommandError("") instanceof UsageError]).toEqual([false, false]);
  expect([new Mine("") instanceof Mine, null instanceof CommandError]).toEqual([true, false]);
});
