// Wine renames onto things that Windows refuses to, so these tests play that refusal.

import fs from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { src, symlink, write } from "bosun/tasks";
import { expect, onTestFinished, test, vi } from "vitest";
import { makeLink, tempFolder } from "../../helpers/files.js";

/** Has a rename fail, as on Windows, while `isRefused` holds for what is at its target. */
function refuseRename(isRefused) {
  const { renameSync } = fs;
  vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  onTestFinished(() => vi.restoreAllMocks());
  return vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    const old = fs.lstatSync(to, { throwIfNoEntry: false });
    if (old && isRefused(old)) throw Object.assign(new Error("EPERM: operation not permitted"), { code: "EPERM" });
    renameSync(from, to);
  });
}

test("a read-only file is replaced, and stays read-only", async () => {
  const path = join(tempFolder({ "a.txt": "old" }), "a.txt");
  fs.chmodSync(path, 0o444);
  const rename = refuseRename(({ mode }) => !(mode & 0o200));
  await write(path, "new");
  expect([fs.readFileSync(path, "utf8"), fs.statSync(path).mode & 0o200]).toEqual(["new", 0]);
  expect(rename).toHaveBeenCalledTimes(2);
});

test("a link to a folder is replaced by a new one, and the folder is left alone", async () => {
  const cwd = tempFolder({ "old/a.txt": "old", "new/site/a.txt": "new", "out/other": "" });
  makeLink(join(cwd, "old"), join(cwd, "out/site"));
  const rename = refuseRename((old) => old.isSymbolicLink());
  await pipeline(src("*", { cwd: join(cwd, "new"), read: false, folders: true }), symlink(join(cwd, "out")), (files) =>
    files.toArray(),
  );
  expect(["out/site/a.txt", "old/a.txt"].map((file) => fs.readFileSync(join(cwd, file), "utf8"))).toEqual([
    "new",
    "old",
  ]);
  expect(rename).toHaveBeenCalledTimes(2);
});
