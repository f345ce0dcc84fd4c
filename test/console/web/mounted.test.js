import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import express from "express";
import Fastify from "fastify";
import { expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { testWith } from "../../helpers/system.js";
import { basic, cookieOf, listening, open, run, send, serveWeb, terminal } from "./support.js";

const MOUNTED = { publicUrl: "https://shop.example/ops/console" };

/** Each starts a server that answers "shop" to all that is not the console's. */
const HOSTS = {
  "node:http": (web) => createServer((request, response) => web.handle(request, response) || response.end("shop")),
  Express: (web) => createServer(expressWith(express(), "/", web)),
  "Express, below a path and after express.json()": (web) =>
    createServer(expressWith(express().use(express.json()), "/ops", web)),
  async Fastify(web) {
    const app = Fastify();
    app.addHook("onRequest", async (request, reply) => {
      if (web.handle(request.raw, reply.raw)) reply.hijack();
    });
    await app.get("/*", () => "shop").ready();
    return app.server;
  },
};

function expressWith(app, path, web) {
  return app
    .use(path, (request, response, next) => web.handle(request, response) || next())
    .use((_, response) => response.end("shop"));
}

async function mount(host, options) {
  const served = await serveWeb({ web: MOUNTED, ...options });
  const http = await HOSTS[host](served.server.web);
  http.on(
    "upgrade",
    (request, socket, head) =>
      served.server.web.upgrade(request, socket, head) || socket.end("HTTP/1.1 418 Shop\r\n\r\n"),
  );
  const port = await listening(http);
  return { ...served, port, root: `http://127.0.0.1:${port}/` };
}

async function expectWholeConsole(url) {
  expect((await send(url)).body).toContain("<title>Console</title>");
  expect((await send(`${url}console.js`)).headers["content-type"]).toBe("text/javascript; charset=utf-8");
  expect((await run(url, { argv: ["total"], stdin: "abc" })).body.value).toBe("3 bytes");
  expect((await send(`${url}commands`, { headers: basic("admin") })).body.name).toBe("lab");
  await (await terminal(url, await cookieOf(url, "viewer"))).say("whoami", "viewer as viewer");
}

test.each(Object.keys(HOSTS))("in %s it serves its own path, and leaves the rest", async (host) => {
  const { root } = await mount(host);
  await expectWholeConsole(`${root}ops/console/`);
  expect(await send(`${root}ops/console?a=1`)).toMatchObject({ status: 308, headers: { location: "./console/" } });
  for (const path of ["", "run", "ops/consoles/"])
    expect((await send(root + path, { headers: { host: "any.example" } })).body).toBe("shop");
  await expect(terminal(root)).rejects.toThrow("418");
});

test("at the root it takes only its own routes", async () => {
  const { root } = await mount("node:http", { web: { publicUrl: "https://shop.example" } });
  expect((await send(`${root}cart`)).body).toBe("shop");
  expect((await run(root, { line: "echo a" })).body.value).toBe("a");
});

test("the limit on a body holds for one that middleware has read", async () => {
  const { root } = await mount("Express, below a path and after express.json()", { limits: { body: 50 } });
  const chunked = { "transfer-encoding": "chunked" };
  expect((await run(`${root}ops/console/`, { line: "total", stdin: "x".repeat(50) }, chunked)).status).toBe(413);
});

test("once it has closed it refuses its path, and the host goes on", async () => {
  const { root, server } = await mount("node:http");
  const shell = await terminal(`${root}ops/console/`);
  await server.close();
  expect(await shell.closed).toContain("shutting down");
  expect((await run(`${root}ops/console/`, { line: "echo" })).status).toBe(503);
  await expect(terminal(`${root}ops/console/`)).rejects.toThrow("503");
  expect((await send(root)).body).toBe("shop");
});

testWith("nginx", "PATH=$PATH:/usr/sbin command -v nginx")(
  "behind nginx, which changes the path, it streams and knows its client",
  async () => {
    const spare = createServer();
    const front = await listening(spare);
    const url = `http://127.0.0.1:${front}/admin/`;
    const { port, audit } = await mount("node:http", {
      web: { publicUrl: url, path: "/inner", proxies: ["127.0.0.1"] },
    });
    await once(spare.close(), "close");
    await startNginx(
      url,
      `listen 127.0.0.1:${front};
    location /admin/ {
      proxy_pass http://127.0.0.1:${port}/inner/;
      proxy_http_version 1.1;
      proxy_set_header Host $http_host;
      proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection upgrade;
    }`,
    );
    await expectWholeConsole(url);

    const headers = {
      ...basic("admin"),
      accept: "application/x-ndjson",
      "x-forwarded-for": "203.0.113.9",
      origin: new URL(url).origin,
    };
    // The client is the proxy's own machine, which is named, so the address that it passes on is believed too.
    const response = await open(`${url}run`, { body: { line: "wait" }, headers });
    expect(String(await once(response, "data"))).toContain("waiting");
    response.on("error", () => {}).destroy();
    await vi.waitFor(
      () => expect(audit.at(-2)).toMatchObject({ line: "wait", exitCode: 130, address: "203.0.113.9" }),
      10_000,
    );
  },
);

async function startNginx(url, server) {
  const folder = tempFolder();
  const paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  const config = `daemon off; master_process off; pid ${folder}/pid; events {}
    http { access_log off; ${paths.join(" ")} server { ${server} } }`;
  writeFileSync(join(folder, "nginx.conf"), config);
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const nginx = spawn("nginx", ["-e", join(folder, "errors"), "-c", join(folder, "nginx.conf")], {
    env,
    stdio: "inherit",
  });
  onTestFinished(() => void nginx.kill("SIGKILL"));
  await vi.waitFor(() => send(url), 10_000);
}
