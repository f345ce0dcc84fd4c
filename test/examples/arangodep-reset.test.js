import { expect, test } from "vitest";
import { indexed, shared } from "./arangodep.js";

test.each(["app reset", "app reset collection"])("%s asks first", async (line) => {
  const { here, stored } = await shared({ a: "1" });
  expect(await here.run(line)).toMatchObject({ code: 2, stderr: expect.stringContaining("Pass --yes") });
  expect(await here.run(line, { answers: [false] })).toMatchObject({
    code: 1,
    stderr: "arangodep: nothing was changed\n",
  });
  expect([stored(), Object.keys(JSON.parse(here.read(".index")).files)]).toEqual([{ a: "1" }, ["a"]]);
});

test("reset clears both indexes, and keeps other documents and the local files", async () => {
  const { server, here, remote } = await shared({ a: "1", b: "2" });
  server.put("site", { _key: "upload", file: "a", content: "not indexed" });
  expect(await here.ok("app reset", { answers: [true] })).toBe(`Removed 2 files from ${remote}\n`);
  expect(server.documents("site").map(({ _key }) => _key)).toEqual(["upload"]);
  const { files, paths } = JSON.parse(here.read(".index"));
  expect([files, paths, here.read("a")]).toEqual([{}, {}, "1"]);
});

test("reset collection removes it, and another folder can push it all again", async () => {
  const { server, here, there, stored } = await shared({ a: "1" });
  await here.ok("app reset collection yes");
  expect(server.collections.has("site")).toBe(false);
  await there.ok("app push create");
  expect(stored()).toEqual({ a: "1" });
});

test("a reset that fails in part can be run again", async () => {
  const { server, here, stored } = await shared({ a: "1", b: "2" });
  server.rejects = ({ file }) => file === "b";
  expect((await here.run("app reset yes")).stderr).toContain('1 file could not be removed. Run "app reset" again');
  expect(stored()).toEqual({ b: "2" });
  server.rejects = undefined;
  await here.ok("app reset yes");
  expect(server.documents("site")).toEqual([]);
});

test("reset finds the files of a push that never wrote its index", async () => {
  const { server, here, stored } = await indexed({ a: "1" });
  server.rejects = ({ index }) => index;
  expect([(await here.run("app push create")).code, stored()]).toEqual([1, { a: "1" }]);
  await here.ok("app reset yes");
  expect(server.documents("site")).toEqual([]);
});
