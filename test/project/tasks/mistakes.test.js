import { join } from "node:path";
import { Readable } from "node:stream";
import { dest, src, tasks } from "bosun/tasks";
import { expect, test } from "vitest";
import { contentsOf, tempFolder } from "../../helpers/files.js";

test.each([
  ["no glob", () => src([]), "expected a glob or a list of globs, none of them empty"],
  ["an empty glob", () => src(["a", ""]), "expected a glob or a list of globs, none of them empty"],
  ["only a negative glob", () => src("!a"), '"!a" only leaves files out. Add a glob that matches some'],
  ["no destination", () => dest(), "a destination is a folder, or a function that returns one"],
  [
    "a plain object for a file",
    () => Readable.from([{ path: "a" }]).pipe(dest("out")),
    "a stage passed on something that is not a Vinyl file",
  ],
])("a task with %s fails, and writes nothing", async (_, task, message) => {
  const cwd = tempFolder({ a: "a" });
  await expect(tasks({ cwd }).build(task)).rejects.toThrow(message);
  expect(contentsOf(cwd)).toEqual({ a: "a" });
});

test("a destination function that gives no folder fails with the file's name", async () => {
  const cwd = tempFolder({ a: "a" });
  await expect(tasks({ cwd }).build(() => src("a").pipe(dest(() => undefined)))).rejects.toThrow(
    `the destination function gave no folder for ${join(cwd, "a")}`,
  );
});

test("a task needs a name", () => {
  expect(() => tasks().task("", () => {})).toThrow("a task's name is a string that is not empty");
});

test("a step of the wrong kind is found before any step runs", async () => {
  const app = tasks();
  const ran = [];
  app.task("first", () => void ran.push("first"));
  app.task("all", { needs: ["first", undefined] }, () => {});
  await expect(app.build("all")).rejects.toThrow(
    'task "all": a step is a name, a function, a list, series() or parallel(), not undefined',
  );
  expect(ran).toEqual([]);
});
