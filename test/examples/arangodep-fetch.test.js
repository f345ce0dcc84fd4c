import { createHash } from "node:crypto";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeLink, tempFolder } from "../helpers/files.js";
import { folderFor, indexed, shared } from "./arangodep.js";

test("every kind of file comes back identical", async () => {
  const files = {
    "all.png": Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)),
    "bom.txt": Buffer.from("\ufeffa\r\nb\r"),
    "latin.txt": Buffer.from("café", "latin1"),
    "utf16.txt": Buffer.from("text", "utf16le"),
    empty: Buffer.alloc(0),
    constructor: Buffer.from("x"),
    [`${"long/".repeat(60)}東京 1.html`]: Buffer.from("<p>😀</p>"),
  };
  const { there } = await shared(files);
  for (const [path, bytes] of Object.entries(files)) expect(there.read(path, null), path).toEqual(bytes);
});

test("fetch fills a destination, and later brings only what changed", async () => {
  const { server, here, remote } = await shared({ a: "1", b: "2" });
  const { ok, read } = folderFor(server);
  expect(await ok(`app fetch remote ${remote} ./copy`)).toBe(`Fetching 2 files from ${remote}\nC a\nC b\n`);
  here.write("b", "3");
  await here.ok("app push");
  expect(await ok("app fetch copy")).toBe(`Fetching 1 file from ${remote}\nU b\n`);
  expect(await ok("app fetch copy")).toBe(`Nothing to fetch from ${remote}\n`);
  expect(read("copy/b")).toBe("3");
});

test("changes that are not pushed are overwritten only by force", async () => {
  const { here, there } = await shared({ a: "1", b: "2" });
  here.write("a", "theirs");
  await here.ok("app push");
  there.write("a", "ours");
  there.write("b", "ours");
  expect(await there.run("app fetch")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: a: conflict: your copy has changes that are not pushed\narangodep: 1 file /),
  });
  expect([there.read("a"), there.read("b")]).toEqual(["ours", "ours"]);
  await there.ok("app fetch force");
  expect([there.read("a"), there.read("b")]).toEqual(["theirs", "2"]);
});

test("a file that was removed from the server is kept, but not pushed again", async () => {
  const { here, there, stored } = await shared({ a: "1", b: "2" });
  rmSync(join(here.cwd, "a"));
  await here.ok("app reindex");
  await here.ok("app push");
  expect((await there.run("app fetch")).stderr).toContain("a was removed from the server");
  await there.ok("app push");
  expect([there.read("a"), stored()]).toEqual(["1", { b: "2" }]);
});

/** Fetches into `app` in a folder, from an index with these paths too. Each must be refused, and nothing written outside. */
async function fetchRefused(outer, paths) {
  const { server, remote } = await shared({ good: "1" });
  const index = server.documents("site").find((document) => document.index);
  for (const file of paths) {
    const { _id, _rev } = server.put("site", {
      _key: createHash("sha256").update(file).digest("hex"),
      file,
      content: "x",
    });
    index.files[file] = { _id, _rev, size: 1 };
  }
  const { code, stderr } = await folderFor(server).run(`app fetch force remote ${remote}`, { cwd: join(outer, "app") });
  expect([code, stderr.split("\n").at(-2)]).toEqual([1, `arangodep: ${paths.length} files could not be fetched`]);
  expect(["", "other"].map((folder) => readdirSync(join(outer, folder)).sort())).toEqual([["app", "other"], [".keep"]]);
  return readdirSync(join(outer, "app")).sort();
}

test("no path in the server's index leads out of the folder", async () => {
  const outer = tempFolder({ "app/.keep": "", "other/.keep": "" });
  const paths = ["../x", "a/../../x", join(outer, "x"), "..\\x", ".. /x", ".index", ".GIT/config"];
  expect(await fetchRefused(outer, paths)).toEqual([".index", ".keep", "good"]);
});

test("no path in the server's index leads through a link", async () => {
  const outer = tempFolder({ "app/.keep": "", "other/.keep": "" });
  makeLink(join(outer, "other"), join(outer, "app/link"));
  makeLink(join(outer, "target"), join(outer, "app/dangling"));
  expect(await fetchRefused(outer, ["link/x", "dangling"])).toEqual([".index", ".keep", "dangling", "good", "link"]);
});

test("fetch writes nothing for an empty remote, or into another application's folder", async () => {
  const { server, here, remote } = await indexed({ a: "1" });
  const { cwd, run } = folderFor(server);
  expect((await run(`app fetch remote ${remote}`)).stderr).toBe(`arangodep: nothing has been pushed to ${remote}\n`);
  expect(readdirSync(cwd)).toEqual([]);
  expect((await here.run(`app fetch remote ${server.url}/other`)).stderr).toContain(`belongs to ${remote}`);
});
