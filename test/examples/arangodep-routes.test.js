import { expect, test } from "vitest";
import { folderFor } from "./arangodep.js";
import { serveArango } from "./servers/arango.js";

async function setUp() {
  const server = await serveArango();
  server.collections.set("_routing", new Map());
  return { server, ...folderFor(server) };
}

test.each([
  ["url /simple action /com/kaerus/simple", '{"url":"/simple","action":"/com/kaerus/simple"}'],
  [
    `url /simple methods '["GET","HEAD","POST","PATCH","DELETE","PUT"]' action /com/kaerus/test`,
    '{"url":{"match":"/simple","methods":["GET","HEAD","POST","PATCH","DELETE","PUT"]},"action":"/com/kaerus/test"}',
  ],
  ["url /test/* controller /com/kaerus/test", '{"url":"/test/*","action":{"controller":"/com/kaerus/test"}}'],
  ["url /users/:uid/profile", '{"url":"/users/:uid/profile","action":{}}'],
  [
    String.raw`url /users/:uid/profile constraint '{"uid":"\d{3}"}'`,
    '{"url":{"match":"/users/:uid/profile","constraint":{"uid":"[0-9]{3}"}},"action":{}}',
  ],
  [
    String.raw`url /:v constraint '{"v":"[\\d.]\w\\\\d"}'`,
    String.raw`{"url":{"match":"/:v","constraint":{"v":"[0-9.]\\w\\\\d"}},"action":{}}`,
  ],
  [
    `url /x/* prefix /com/x do run options '{"a":1}'`,
    '{"url":"/x/*","action":{"prefixController":"/com/x","do":"run","options":{"a":1}}}',
  ],
])("routes add %s", async (words, route) => {
  const { server, ok } = await setUp();
  expect(await ok(`routes add ${words}`)).toBe(`Route added: ${route}\n`);
  expect(server.documents("_routing")).toMatchObject([JSON.parse(route)]);
});

test.each([
  ["action /a", "url"],
  ["url simple", "such as /users/:uid/profile"],
  [`url /a methods '["GTE"]'`, "it must be a list of GET"],
  [`url /:a constraint '{"a":"("}'`, "it must be an object of regular expressions"],
  [`url /:a constraint '{"b":"x"}'`, '/:a has no segment ":b"'],
  ["url /a action /a controller /b", "controller"],
  ["url /a id _users/1", "such as _routing/1234"],
])("routes add %s is refused", async (words, message) => {
  const { server, run } = await setUp();
  expect(await run(`routes add ${words}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(server.requests).toEqual([]);
});

test("the same route is stored once, and another for its url draws a warning", async () => {
  const { server, ok, run } = await setUp();
  await ok("routes add url /a action /x");
  expect(await ok("routes add url /a action /x")).toBe('Route unchanged: {"url":"/a","action":"/x"}\n');
  expect(await run("routes add url /a action /y")).toMatchObject({
    code: 0,
    stderr: "warning: _routing/1001 matches /a too. To change a route, give its id\n",
  });
  expect(server.documents("_routing")).toHaveLength(2);
});

test("an id patches a route, which keeps what is not named", async () => {
  const { server, ok } = await setUp();
  server.put("_routing", {
    _key: "1",
    priority: 5,
    url: { match: "/a", methods: ["PUT"] },
    action: { controller: "/x", do: "f" },
  });
  await ok("routes add id _routing/1 url /b prefix /y");
  expect(JSON.parse(await ok("routes list id 1"))).toEqual({
    _id: "_routing/1",
    _key: "1",
    _rev: "_r1002",
    priority: 5,
    url: { match: "/b", methods: ["PUT"] },
    action: { prefixController: "/y", do: "f" },
  });
});

test("a removed route is no longer listed", async () => {
  const { server, ok } = await setUp();
  for (const key of ["a", "b"]) server.put("_routing", { _key: key, url: `/${key}`, action: "/x" });
  expect(await ok("routes remove id _routing/a")).toBe('Route removed: {"url":"/a","action":"/x"}\n');
  expect(await ok("routes list")).toBe('{"_id":"_routing/b","_key":"b","_rev":"_r1002","url":"/b","action":"/x"}\n');
});
