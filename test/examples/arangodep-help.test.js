import { expect, test } from "vitest";
import { folderFor } from "./arangodep.js";
import { serveArango } from "./servers/arango.js";

async function rowsOf(line) {
  const server = await serveArango();
  const stdout = await folderFor(server).ok(line);
  expect(server.requests).toEqual([]);
  return stdout.trimEnd().split(/\n */);
}

test("with no words it shows its banner and its groups", async () => {
  expect((await rowsOf("")).slice(0, 5)).toEqual([
    "ArangoDB deployment tool version 1.0.0",
    "Help:",
    "app: Deploy application",
    "modules: Deploy modules",
    "routes: Configure routing",
  ]);
});

test("app ? lists its commands", async () => {
  const names = (await rowsOf("app ?")).slice(1).map((row) => row.split(":")[0]);
  expect(names).toEqual(["add", "fetch", "init", "push", "reindex", "reset"]);
});

test("routes add? lists its keywords", async () => {
  expect(await rowsOf("routes add?")).toEqual([
    "Help: routes add",
    "remote(http://127.0.0.1:8529) <url>: ArangoDB server",
    "url(*) <string>: Route url",
    "methods <json>: URL methods",
    "constraint <json>: URL constraints",
    "action <string>: Action",
    "controller <string>: Action controller",
    "prefix <string>: Prefix controller",
    "do <string>: Action do method",
    "options <json>: Action options",
    "id <string>: Patch route",
  ]);
});

test.each([
  ["modules add?", "autoload(true) <boolean>: Load it when the server starts"],
  ["modules add path ?", "path <string>: Module path"],
  ["modules list ?", "view: Show the source too"],
  ["routes remove ?", "id(*) <string>: Route id"],
  ["app init remote?", "remote <url>: Server and collection"],
  ["app push ?", "create: Create the collection"],
  ["app reset ?", "yes: Do not ask first"],
])("%s runs nothing", async (line, row) => {
  expect(await rowsOf(line)).toContain(row);
});
