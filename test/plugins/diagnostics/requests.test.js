import { spawn } from "node:child_process";
import { channel } from "node:diagnostics_channel";
import { once } from "node:events";
import { createServer, get } from "node:http";
import { basename } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { program } from "bosun";
import { diagnostics } from "bosun/diagnostics";
import { invoke } from "bosun/testing";
import express from "express";
import { expect, onTestFinished, test, vi } from "vitest";

const app = program({ name: "shop", plugins: [diagnostics()] });

async function listen(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return { server, url: `http://127.0.0.1:${server.address().port}`, port: server.address().port };
}

/** What `diag requests` has seen of some work. On a machine too busy to finish it in time, it watches for longer. */
async function watch(work, options = "") {
  for (let pace = "400ms"; ; pace = "5s") {
    let isOver = false;
    const watching = invoke(app, `diag requests --for ${pace} --limit 1000 ${options}`).finally(() => (isOver = true));
    const isWatching = () => channel("undici:request:error").hasSubscribers;
    await vi.waitUntil(() => isOver || isWatching(), { interval: 1, timeout: 30_000 });
    await work();
    // A response closes just after its client has the answer.
    await nextTurn();
    if (isWatching()) return watching;
    await watching;
  }
}

const summary = ({ direction, method, route, count, errors }) => `${direction} ${method} ${route} ${count}/${errors}`;

test("requests in and out are counted by route, with no id, query or header", async () => {
  const { url } = await listen((request, response) => response.writeHead(request.method === "POST" ? 503 : 200).end());
  const headers = { authorization: "hunter2" };
  const { value, stdout } = await watch(async () => {
    for (const id of ["17", "6f1c2a9e-77b0-4c1d-9a55-0e3b8d2c4f10", "ann%40example.com"])
      await (await fetch(`${url}/v2/users/${id}/orders?key=hunter2`, { headers })).text();
    await (await fetch(`${url}/pay;session=hunter2`, { method: "POST" })).text();
    await once(
      get(`${url}/health?key=hunter2`, { auth: "ann:hunter2" }, (response) => response.resume()),
      "close",
    );
  });

  expect(value.map(summary).sort()).toEqual([
    "in GET /health 1/0",
    "in GET /v2/users/:id/orders 3/0",
    "in POST /pay 1/1",
    `out GET ${url}/health 1/0`,
    `out GET ${url}/v2/users/:id/orders 3/0`,
    `out POST ${url}/pay 1/1`,
  ]);
  expect(stdout + JSON.stringify(value)).not.toContain("hunter2");
  expect(channel("http.server.request.start").hasSubscribers).toBe(false);
});

test("without a router, many names in one place are one route, and a few stay apart", async () => {
  const { url } = await listen((request, response) =>
    response.writeHead(request.url.includes("/aa/") ? 500 : 200).end(),
  );
  const names = [..."abcdef"].flatMap((first) => [..."abcdef"].map((second) => first + second));
  const paths = [...names.map((name) => `/users/${name}/cart`), "/admin/export", "/admin/import"];
  const work = () => Promise.all(paths.map(async (path) => (await fetch(url + path)).text()));
  const [grouped, apart] = [await watch(work), await watch(work, "--paths")];

  expect(grouped.value.map(summary).sort()).toEqual([
    "in GET /admin/export 1/0",
    "in GET /admin/import 1/0",
    "in GET /users/:id/cart 36/1",
    `out GET ${url}/admin/export 1/0`,
    `out GET ${url}/admin/import 1/0`,
    `out GET ${url}/users/:id/cart 36/1`,
  ]);
  expect(apart.value).toHaveLength(76);
});

test("a request that was hanging before the watch began is in flight", async () => {
  const { server, url } = await listen(() => {});
  get(`${url}/export/7`).on("error", () => {});
  const [, response] = await once(server, "request");
  const listeners = response.listenerCount("close");
  const { value } = await invoke(app, "diag requests --for 50ms");

  const hanging = { method: "GET", count: 0, errors: 0, p50: null, p95: null, max: null, inFlight: 1 };
  expect(value.sort((a, b) => a.direction.localeCompare(b.direction))).toMatchObject([
    { ...hanging, direction: "in", route: "/export/:id" },
    { ...hanging, direction: "out", route: `${url}/export/:id` },
  ]);
  expect(value[0].oldest).toBeGreaterThan(45);
  expect(response.listenerCount("close")).toBe(listeners);
});

test("an Express route that fails keeps the path that its router is mounted at", async () => {
  const router = express.Router().get("/:name", () => Promise.reject(new Error("no such team")));
  const { url } = await listen(express().set("env", "test").use("/teams", router));
  const { value } = await watch(async () => (await fetch(`${url}/teams/red`)).text());
  expect(value.map(summary)).toContain("in GET /teams/:name 1/1");
});

test("handles has servers, connections by peer, and children without their arguments", async () => {
  const { server, url, port } = await listen(() => {});
  for (let count = 0; count < 2; count++) await Promise.all([once(server, "request"), get(url).on("error", () => {})]);
  const child = spawn(process.execPath, ["-e", "setTimeout(() => {}, 31415.9)"], { stdio: "ignore" });
  onTestFinished(() => void child.kill());
  const timer = setTimeout(() => {}, 60_000);
  onTestFinished(() => clearTimeout(timer));
  const { value, stdout } = await invoke(app, "diag handles");

  expect(value).toEqual(
    expect.arrayContaining([
      { kind: "server", count: 1, local: `127.0.0.1:${port}`, remote: "" },
      { kind: "incoming", count: 2, local: `127.0.0.1:${port}`, remote: "127.0.0.1" },
      { kind: "outgoing", count: 2, local: "", remote: `127.0.0.1:${port}` },
      { kind: "child", count: 1, local: "", remote: `${basename(process.execPath)}, process ${child.pid}` },
      { kind: "timer", count: expect.any(Number), local: "", remote: "" },
    ]),
  );
  expect(stdout).not.toContain("31415.9");
});
