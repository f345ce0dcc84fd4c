import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { testWith } from "../../helpers/system.js";
import { dial } from "../daemon/support.js";
import { basic, run, send, serveWeb, terminal } from "./support.js";

const PUBLIC = { port: 0, publicUrl: "https://shop.example/console/" };
const ROUTES = ["", "console.js", "xterm.js", "login", "run", "commands", "terminal", "nothing"];

test.each([
  [{ web: { port: 0 }, auth: undefined }, 'web needs auth. To let anyone in on purpose, set auth: "none"'],
  [{ web: {} }, "web needs a port to listen on, or the publicUrl"],
  // This spelling is not known to be loopback, and yet would open nothing to the network.
  [{ web: { port: 0, host: "127.1" } }, "unencrypted. Set web.tls, or set web.allowPlaintextPasswords"],
  [{ web: { publicUrl: "http://shop.example/" } }, "unencrypted. Use https, or set web.allowPlaintextPasswords"],
  [{ web: { publicUrl: "/console" } }, "web.publicUrl must be a whole URL"],
  [{ web: { publicUrl: "shop.example:8443" } }, "web.publicUrl must be a whole URL"],
  [{ web: { ...PUBLIC, path: "console" } }, 'web.path must start with "/"'],
  [{ web: { port: 0, proxies: ["nginx"] } }, 'web.proxies has "nginx", which is not an IP address'],
  [{ web: { port: 0, proxies: "127.0.0.1" } }, "web.proxies must be a list"],
  [{ web: { port: 0, tls: { key: "key.pem", cert: "cert.pem" } } }, "the contents of PEM files and not their paths"],
  [{ web: { port: 0, tls: {} } }, "cannot use web.tls"],
])("%j does not start", async (options, message) => {
  await expect(serveWeb(options)).rejects.toThrow(message);
});

test("a plaintext address can be allowed on purpose", async () => {
  const { url } = await serveWeb({
    web: { port: 0, publicUrl: "http://shop.example/", allowPlaintextPasswords: true },
  });
  expect((await run(url, { line: "echo a" }, { host: "shop.example" })).body.value).toBe("a");
});

test("a port that is taken is named", async () => {
  const { server } = await serveWeb();
  await expect(serveWeb({ web: { port: server.ports.web } })).rejects.toThrow(
    /cannot listen for web on .*: the port is in use/,
  );
});

test.each([
  ["a rebound name, which is its own origin", { host: "other.example", origin: "http://other.example" }, "wrong-host"],
  ["a name that only starts as loopback", { host: "localhost.other.example" }, "wrong-host"],
  ["another site's page", { host: "shop.example", origin: "https://other.example" }, "wrong-origin"],
  ["the same site without TLS", { host: "shop.example", origin: "http://shop.example" }, "wrong-origin"],
  ["a page on another local port", { host: "localhost:8443", origin: "http://localhost:3000" }, "wrong-origin"],
  ["a sandboxed page", { origin: "null" }, "wrong-origin"],
])("%s is refused on every route and on the upgrade, even with no login to pass", async (_, headers, code) => {
  const { url } = await serveWeb({ web: PUBLIC, auth: "none" });
  for (const route of ROUTES)
    expect(await send(url + route, { headers })).toMatchObject({ status: 403, body: { error: { code } } });
  await expect(terminal(url, headers)).rejects.toThrow("403");
});

test.each([
  { host: "shop.example", origin: "https://shop.example" },
  { host: "SHOP.example:443" },
  { host: "localhost:9000", origin: "http://localhost:9000" },
  { origin: "https://shop.example" },
])("%j is let in", async (headers) => {
  const { url } = await serveWeb({ web: PUBLIC });
  expect((await run(`${url}console/`, { line: "echo a" }, headers)).body.value).toBe("a");
  await (await terminal(url, { ...headers, ...basic("admin") })).until("lab> ");
});

test.each([
  [undefined, "203.0.113.9", "127.0.0.1"],
  [["10.0.0.0/8"], "203.0.113.9", "127.0.0.1"],
  [["127.0.0.1"], "198.51.100.1, 203.0.113.9", "203.0.113.9"],
  [["127.0.0.1", "10.0.0.0/8"], "198.51.100.1, 203.0.113.9:4711, 10.1.2.3", "203.0.113.9"],
  [["127.0.0.0/8"], "[2001:db8::1]:4711", "2001:db8::1"],
  [["127.0.0.1"], "203.0.113.9, unknown", "127.0.0.1"],
])("with the proxies %j, X-Forwarded-For: %s is from %s", async (proxies, forwarded, address) => {
  const { url, audit } = await serveWeb({ web: { port: 0, proxies } });
  const headers = { ...basic("admin"), "x-forwarded-for": forwarded };
  await run(url, { line: "echo" }, headers);
  await (await terminal(url, headers)).until("lab> ");
  expect(audit.filter(({ event }) => event === "login").map((entry) => entry.address)).toEqual([address, address]);
});

test("the page may load nothing from another site, and may not be framed", async () => {
  const { url } = await serveWeb();
  const { headers } = await send(url);
  expect(headers["content-security-policy"]).toMatch(
    /^default-src 'none'; script-src 'self'; .*frame-ancestors 'none'$/,
  );
  expect((await send(url, { headers: { "if-none-match": headers.etag } })).status).toBe(304);
  expect((await send(`${url}nothing`)).body.error.message).toBe('the console has no "/nothing"');
});

test("an offer to upgrade to HTTP/2, as Java's client makes, is passed over", async () => {
  const { url } = await serveWeb();
  const offer = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "" };
  expect((await run(url, { line: "total", stdin: "x".repeat(200_000) }, offer)).body.value).toBe("200000 bytes");
});

test("a connection that never finishes its request is closed", async () => {
  const { server } = await serveWeb({ limits: { loginTime: 50 } });
  expect(await dial(server.ports.web).say("GET / HTTP/1.1", "\r\n")).toBe("HTTP/1.1 408 Request Timeout\r\n");
});

testWith("openssl")("with tls it serves HTTPS and secure WebSockets, and its cookie is Secure", async () => {
  const cwd = tempFolder();
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=lab -addext";
  execFileSync("openssl", [...request.split(" "), "subjectAltName=IP:127.0.0.1"], { cwd, stdio: "ignore" });
  const [key, ca] = ["key", "cert"].map((name) => readFileSync(join(cwd, name)));
  const { server } = await serveWeb({ web: { port: 0, tls: { key, cert: ca } } });
  const url = `https://127.0.0.1:${server.ports.web}/`;
  const { headers } = await send(`${url}login`, { ca, body: { user: "admin", password: "admin" } });
  expect(headers["set-cookie"][0]).toMatch(/; Secure$/);
  await (await terminal(url, basic("admin"), { ca })).say("whoami", "admin as admin");
});
