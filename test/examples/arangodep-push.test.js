import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { start } from "../helpers/process.js";
import { openScreen } from "../helpers/screen.js";
import { indexed, isUpload, MAIN, manyFiles, shared } from "./arangodep.js";
import { silence } from "./servers/http.js";

const uploaded = (server) => server.requests.filter(isUpload).flatMap(({ body }) => body.map(({ file }) => file));

/** Stores the second batch, and calls `instead` in place of answering it. */
function onSecondUpload(server, instead) {
  server.intercept = (request, proceed) => {
    if (!isUpload(request) || server.requests.filter(isUpload).length !== 2) return undefined;
    server.intercept = undefined;
    proceed();
    instead(request);
    return silence();
  };
}

test("push create makes the collection, a document for each file, and an index", async () => {
  const { server, here, remote } = await indexed({ "public/a.css": "é {}" });
  expect(await here.run("app push")).toMatchObject({
    code: 1,
    stderr: `arangodep: ${remote} does not exist. "app push create" creates it\n`,
  });
  expect(await here.ok("app push create")).toBe(`creating index: site\nPushing 1 file to ${remote}\nC public/a.css\n`);
  const [file, index] = server.documents("site");
  expect(file).toMatchObject({
    file: "public/a.css",
    content: "é {}",
    headers: { "content-type": "text/css; charset=utf-8" },
  });
  expect(index).toMatchObject({ index: "site", files: { "public/a.css": { _id: file._id, _rev: file._rev } } });
});

test("only changed files are sent", async () => {
  const { server, here, remote, stored } = await shared({ a: "1", b: "2" });
  expect(await here.ok("app push")).toBe(`Nothing to push to ${remote}\n`);
  here.write("a", "1");
  here.write("b", "3");
  expect(await here.ok("app push")).toBe(`Pushing 1 file to ${remote}\nU b\n`);
  expect([uploaded(server), stored()]).toEqual([["b"], { a: "1", b: "3" }]);
});

test("a named file is pushed alone, and must be indexed", async () => {
  const { here, stored } = await shared({ a: "1", b: "2" });
  for (const path of ["a", "b", "c"]) here.write(path, "new");
  expect((await here.run("app push ./a --json")).stdout).toBe('{"status":"U","file":"a"}\n');
  expect(stored()).toEqual({ a: "new", b: "2" });
  expect((await here.run("app push ./c")).stderr).toBe('arangodep: ./c is not indexed. Use "app add" first\n');
});

test("a conflict is reported, the other files go, and only force overwrites", async () => {
  const { here, there, stored } = await shared({ a: "1", b: "2" });
  there.write("a", "theirs");
  await there.ok("app push");
  here.write("a", "ours");
  here.write("b", "ours");
  expect(await here.run("app push")).toMatchObject({
    code: 1,
    stderr: `error: a: conflict: it was changed on the server
arangodep: 1 file could not be pushed. "app push force <file>" keeps your version, and "app fetch force" takes the server's
`,
  });
  expect(stored()).toEqual({ a: "theirs", b: "ours" });
  await here.ok("app push force a");
  expect(stored()).toEqual({ a: "ours", b: "ours" });
});

test("a change between the comparison and the write is not overwritten", async () => {
  const { server, here, stored } = await shared({ a: "1" });
  here.write("a", "ours");
  server.intercept = (request) =>
    void (isUpload(request) && server.put("site", { ...request.body[0], content: "theirs" }));
  expect((await here.run("app push")).stderr).toContain("a: conflict: it has just been changed on the server");
  expect(stored()).toEqual({ a: "theirs" });
});

test("a stale copy undoes neither another's change nor their deletion", async () => {
  const { here, there, stored } = await shared({ a: "1", b: "2" });
  here.write("a", "newer");
  rmSync(join(here.cwd, "b"));
  await here.ok("app reindex");
  await here.ok("app push");
  expect(await there.run("app push")).toMatchObject({
    code: 0,
    stderr: `warning: a: it was changed on the server. "app fetch" catches up
warning: b: it was removed on the server. "app fetch" catches up
`,
  });
  expect(stored()).toEqual({ a: "newer" });
});

test("a file that fails within a batch is named, and is the only one sent again", async () => {
  const { server, here, remote, listed } = await indexed({ a: "1", b: "2", c: "3" });
  server.rejects = ({ file }) => file === "b";
  expect(await here.run("app push create")).toMatchObject({
    code: 1,
    stderr: "error: b: Schema validation failed\narangodep: 1 file could not be pushed\n",
  });
  expect(listed()).toEqual(["a", "c"]);
  server.rejects = undefined;
  expect(await here.ok("app push")).toBe(`Pushing 1 file to ${remote}\nC b\n`);
});

test("a missing file is reported, and stays on the server", async () => {
  const { here, stored } = await shared({ a: "1" });
  rmSync(join(here.cwd, "a"));
  expect(await here.run("app push")).toMatchObject({ code: 1, stderr: expect.stringContaining("a: it is missing") });
  expect(stored()).toEqual({ a: "1" });
});

test("what another push lists meanwhile stays in the index", async () => {
  const { server, here, there, listed } = await shared({ a: "1" });
  here.write("a", "2");
  there.write("b", "3");
  await there.ok("app add b");
  server.intercept = async ({ body }) => {
    if (!body?.index) return;
    server.intercept = undefined;
    await there.ok("app push b");
  };
  await here.ok("app push");
  expect(listed()).toEqual(["a", "b"]);
});

test.each([
  ["Ctrl-C", { signal: "SIGINT", stderr: "" }, (child) => child.kill("SIGINT")],
  ["a kill", { signal: "SIGKILL" }, (child) => child.kill("SIGKILL")],
  [
    "a lost connection",
    { code: 1, stderr: expect.stringContaining("the connection to") },
    (_, request) => request.hangUp(),
  ],
])("after %s, a second push sends the rest and sees no conflict", async (_, ending, interrupt) => {
  const files = manyFiles(102);
  const { server, here, remote, stored, listed } = await indexed(files);
  onSecondUpload(server, (request) => interrupt(child, request));
  const { child, ended } = start(process.execPath, [MAIN, "app", "push", "create"], { cwd: here.cwd, env: here.env });
  expect(await ended).toMatchObject(ending);

  here.write("f1060.txt", "edited");
  expect(await here.ok("app push")).toBe(`Pushing 3 files to ${remote}\nC f1100.txt\nC f1101.txt\nU f1060.txt\n`);
  expect(stored()).toEqual({ ...files, "f1060.txt": "edited" });
  expect(listed().sort()).toEqual(Object.keys(files));
});

test("a removal that was interrupted before the index is finished by the next push", async () => {
  const { server, here, listed } = await shared({ a: "1", b: "2" });
  rmSync(join(here.cwd, "a"));
  await here.ok("app reindex");
  server.intercept = ({ body }) => (body?.index ? [503, "Unavailable"] : undefined);
  expect((await here.run("app push")).code).toBe(1);
  server.intercept = undefined;
  await here.ok("app push");
  expect(listed()).toEqual(["b"]);
});

test("a terminal shows progress", async () => {
  const { server, here } = await indexed(manyFiles(60));
  onSecondUpload(server, () => {});
  const screen = openScreen(process.execPath, [MAIN, "app", "push", "create"], { cwd: here.cwd, env: here.env });
  expect(await screen.until(/82%/)).toMatch(/C f1049\.txt\nPushing \[#+-+\] +82% {2}340 B\/410 B/);
});

test("more files than one page of a cursor are compared", async () => {
  const { here, remote } = await indexed(manyFiles(1001));
  await here.ok("app push create");
  expect(await here.ok("app push")).toBe(`Nothing to push to ${remote}\n`);
});
