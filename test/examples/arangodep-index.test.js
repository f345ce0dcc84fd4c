import { existsSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeLink } from "../helpers/files.js";
import { skipOnWindows } from "../helpers/system.js";
import { folderFor, indexed, manyFiles } from "./arangodep.js";
import { serveArango } from "./servers/arango.js";

async function started(files) {
  const server = await serveArango();
  const here = folderFor(server, files);
  await here.ok(`app init remote ${server.url}/site`);
  return here;
}

test("init writes an empty index into the destination, once", async () => {
  const server = await serveArango();
  const { ok, run, read } = folderFor(server);
  const line = `app init remote ${server.url}/kaerus_com ./destination`;
  expect(await ok(line)).toBe(`Created index for: ${server.url}/kaerus_com\n`);
  expect(JSON.parse(read("destination/.index"))).toEqual({
    version: 1,
    remote: `${server.url}/kaerus_com`,
    paths: {},
    files: {},
    created: expect.stringMatching(/^\d{4}-.*Z$/),
  });
  expect(await run(line)).toMatchObject({ code: 1, stderr: expect.stringContaining("already has an .index") });
});

test.each([
  ["http://HOST", "it must end in a collection"],
  ["http://HOST/_users", "a collection's name is a letter"],
  ["http://HOST/a/b", "only /_db/<database> and /<collection> can follow the port"],
  ["http://root:pw@HOST/site", "give the login in ARANGODEP_USER"],
  ["HOST/site", "it must start with http://"],
])("init refuses %s", async (url, reason) => {
  const server = await serveArango();
  const result = await folderFor(server).run(`app init remote ${url.replace("HOST", new URL(server.url).host)}`);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(reason) });
});

test("add takes a folder's files, and a dot file only by name", async () => {
  const { cwd, ok } = await started({ "public/a.html": "", "public/css/b.css": "", "public/.env": "" });
  expect(await ok("app add ./public")).toBe("Adding public/a.html\nAdding public/css/b.css\n");
  expect(await ok("app add .env a.html", { cwd: join(cwd, "public") })).toBe("Adding public/.env\n");
});

test("add takes no link", async () => {
  const { cwd, run } = await started({ "public/a.html": "" });
  makeLink(cwd, join(cwd, "public/loop"));
  expect(await run("app add ./public")).toMatchObject({
    code: 0,
    stdout: "Adding public/a.html\n",
    stderr: "warning: skipped public/loop: it is a symbolic link\n",
  });
});

test.each([
  ["nope", "there is no such file or folder"],
  ["..", "it is not a plain path inside the application's folder"],
  [".index", "its name is reserved"],
  ["big", "it is larger than 32 MiB, the limit for a file"],
])("add refuses %s, and then adds nothing", async (path, reason) => {
  const { cwd, run, read } = await started({ a: "", big: "" });
  truncateSync(join(cwd, "big"), 32 * 1024 * 1024 + 1);
  expect(await run(`app add a ${path}`)).toMatchObject({
    code: 1,
    stderr: `arangodep: cannot add ${path}: ${reason}\n`,
  });
  expect(JSON.parse(read(".index")).files).toEqual({});
});

test("add refuses the file after the 10,000th", async () => {
  const { run, read, write } = await started({ a: "" });
  const files = Object.fromEntries(Object.keys(manyFiles(10_000)).map((path) => [path, {}]));
  write(".index", JSON.stringify({ ...JSON.parse(read(".index")), files }));
  expect((await run("app add a")).stderr).toBe(
    "arangodep: cannot add a: an application can have at most 10,000 files\n",
  );
});

test("reindex finds new and deleted files, and push follows", async () => {
  const { here, remote, stored, listed } = await indexed({ a: "1", b: "2" });
  await here.ok("app push create");
  rmSync(join(here.cwd, "a"));
  here.write("c", "3");
  expect(await here.ok("app reindex")).toBe("Adding c\nRemoving a\n");
  expect(await here.ok("app reindex")).toBe("The index is up to date\n");
  expect(await here.ok("app push")).toBe(`Pushing 2 files to ${remote}\nC c\nD a\n`);
  expect([stored(), listed()]).toEqual([{ b: "2", c: "3" }, ["b", "c"]]);
});

test("reindex does not drop a file that the system cannot look at", async () => {
  skipOnWindows("file names that Windows forbids");
  const { run, read, write } = await started({});
  // Permissions do not stop root, but a name that is too long does.
  const files = { ["n".repeat(300)]: { _rev: "_r1", hash: "0" } };
  const index = JSON.stringify({ ...JSON.parse(read(".index")), files });
  write(".index", index);
  expect(await run("app reindex")).toMatchObject({ code: 1, stderr: expect.stringContaining("cannot check nnn") });
  expect(read(".index")).toBe(index);
});

test("an index that an editor saved as UTF-16 is read", async () => {
  const { ok, read, write } = await started({ a: "" });
  write(".index", Buffer.from(`\ufeff${read(".index").replaceAll("\n", "\r\n")}`, "utf16le"));
  expect(await ok("app add a")).toBe("Adding a\n");
});

test.each([
  ['{ "version": 2 }', ".index: this release reads version 1, not 2"],
  ["", '.index: "remote" is missing or wrong'],
  ['{\n"remote": }', ".index:2:"],
])("the index %j is refused and left alone", async (content, message) => {
  const { run, read, write } = await started({ a: "" });
  write(".index", content);
  expect(await run("app add a")).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect(read(".index")).toBe(content);
});

test("without an index, add says how to start", async () => {
  const { cwd, run } = folderFor(await serveArango(), { a: "" });
  expect((await run("app add a")).stderr).toContain('Start with "app init remote <url>"');
  expect(existsSync(join(cwd, ".index"))).toBe(false);
});
