import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "node:tls";
import { expect, onTestFinished } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { testWith } from "../../helpers/system.js";
import { envFor, freePort, MAIN, REDIS_PROBE, startRedis } from "./rig.js";

// A build without TLS does not know the setting. With no port to listen on, the server ends at once either way.
const TLS_PROBE = 'redis-server --port 0 --tls-port 0 --save "" 2>&1 | grep -q "not listen anywhere"';
const test = testWith("openssl and redis-server with TLS", `${REDIS_PROBE} && command -v openssl && ${TLS_PROBE}`);

function certify() {
  const cwd = tempFolder();
  const request = "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost -addext";
  execFileSync("openssl", [...request.split(" "), "subjectAltName=IP:127.0.0.1"], { cwd, stdio: "ignore" });
  return { key: join(cwd, "key"), cert: join(cwd, "cert") };
}

test("a rediss:// URL works in any letter case, and only with a certificate that is trusted", async () => {
  const { key, cert } = certify();
  const port = String(await freePort());
  const tls = ["--tls-port", port, "--tls-key-file", key, "--tls-cert-file", cert, "--tls-auth-clients", "no"];
  onTestFinished((await startRedis(undefined, ...tls)).stop);
  const envOf = (scheme) => envFor("queue", { redis: `${scheme}://127.0.0.1:${port}` });
  const trusting = (scheme) => ({ env: { ...envOf(scheme), NODE_EXTRA_CA_CERTS: cert } });

  await start(process.execPath, [MAIN, "worker"], trusting("rediss")).until("ready for the queue");
  expect(await node([MAIN, "sum", "1", "2"], trusting("REDISS"))).toMatchObject({ code: 0, stdout: "Sum: 3\n" });
  expect(await node([MAIN, "sum", "1"], { env: envOf("rediss") })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`app: cannot reach Redis at 127.0.0.1:${port}: self-signed certificate`),
  });
});

test("a TLS server is told which host is wanted", async () => {
  const { key, cert } = certify();
  const names = [];
  const SNICallback = (name, done) => done(null, void names.push(name));
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert), SNICallback }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  await node([MAIN, "sum", "1"], { env: envFor("queue", { redis: `rediss://localhost:${server.address().port}` }) });
  expect(names).toEqual(["localhost"]);
});
