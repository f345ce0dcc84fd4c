import { once } from "node:events";
import { createServer } from "node:net";
import { invoke } from "bosun/testing";
import { expect, onTestFinished } from "vitest";
import { node } from "../../helpers/process.js";
import { ownSentinel } from "../../helpers/redis.js";
import { createApp } from "./fixtures/app.js";
import { envFor, freePort, MAIN, ownRedis, ownWorker, startProxy, testWithRedis as test } from "./rig.js";

async function expectRefusal(redis, code, message) {
  for (const line of ["sum 1", "worker"])
    expect(await invoke(createApp("queue", { redis }), line)).toMatchObject({ code, stderr: `app: ${message}\n` });
}

test("a database that does not exist is refused", async () => {
  const { url, port, cli } = await ownRedis();
  const message = `Redis at 127.0.0.1:${port} refuses the database that the URL names: ERR DB index is out of range`;
  for (const tail of ["/16", "?db=16"]) await expectRefusal(url + tail, 1, message);
  expect(cli("DBSIZE")).toBe("0\n");
});

test("a database that is not a number is refused", async () => {
  const { url } = await ownRedis();
  for (const tail of ["/abc", "/1x", "/-1", "/1.5", "/1/2", "?db=abc"])
    await expectRefusal(url + tail, 2, "the database in the Redis URL must be a number, as in redis://host:port/0");
});

test("a database is kept to, even when a later server lacks it", async () => {
  const [first, small] = await Promise.all([ownRedis(), ownRedis("--databases", "1")]);
  const proxy = await startProxy(first.port);
  const options = { redis: `${proxy.url}/3` };
  const worker = await ownWorker(options);
  proxy.target = small.port;
  proxy.cut();
  await worker.said(`warning: Redis at 127.0.0.1:${proxy.port} refuses: ERR DB index is out of range; trying again\n`);
  proxy.target = first.port;
  await worker.said("is back");
  expect((await invoke(createApp("queue", options), "sum 1")).stdout).toBe("Sum: 1\n");
  expect([first.cli("DBSIZE"), small.cli("DBSIZE")]).toEqual(["0\n", "0\n"]);
  expect(small.cli("INFO", "commandstats")).not.toMatch(/cmdstat_(eval|bzpopmin)/);
});

test("a cluster is refused", async () => {
  const { url, port } = await ownRedis("--cluster-enabled", "yes", "--cluster-port", String(await freePort()));
  const message = `Redis at 127.0.0.1:${port} is part of a cluster, which is not supported. Use a single server`;
  for (const tail of ["", "/1"]) await expectRefusal(url + tail, 1, message);
});

test.each([
  ["speaks another protocol", (socket) => socket.write("HTTP/1.1 400 Bad Request\r\n\r\n")],
  ["answers too often", (socket) => socket.write("-ERR no\r\n".repeat(50))],
  ["answers what was not asked", (socket) => socket.write("$-1\r\n".repeat(50))],
  ["hangs up", (socket) => socket.end()],
  ["resets the connection", (socket) => socket.resetAndDestroy()],
])("a server that %s fails the command, and raises nothing in the host", async (_, answer) => {
  const server = createServer((socket) => socket.on("error", () => {}).once("data", () => answer(socket)));
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const env = envFor("queue", { redis: `redis://127.0.0.1:${server.address().port}` });
  expect(await node([MAIN, "sum", "1"], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^app: cannot reach Redis at [\d.:]+ .*\n$/),
  });
});

test("sentinels lead controllers and workers to the primary, also after a failover", async () => {
  const { port, failOver } = await ownSentinel();
  const options = { redis: `redis+sentinel://127.0.0.1:${await freePort()},127.0.0.1:${port}/main/2` };
  const worker = await ownWorker(options);
  expect((await invoke(createApp("queue", options), "sum 1 2")).stdout).toBe("Sum: 3\n");
  await failOver();
  await worker.said("is back");
  expect((await invoke(createApp("queue", options), "sum 3 4")).stdout).toBe("Sum: 7\n");
  await expectRefusal(
    `redis+sentinel://127.0.0.1:${port}/other`,
    1,
    `cannot reach Redis at 127.0.0.1:${port}: the sentinels know no primary named "other"`,
  );
});

test("a URL for sentinels must name the primary", async () => {
  const form = "redis+sentinel://host:port,host:port/name, with the name of the primary";
  await expectRefusal("redis+sentinel://127.0.0.1:1", 2, `the Redis URL must have the form ${form}`);
});
