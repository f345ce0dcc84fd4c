import { command, group } from "bosun";
import { diagnostics } from "bosun/diagnostics";
import { expect } from "vitest";
import { testWithRedis as test } from "../../../helpers/redis.js";
import { eventually, fleetAt, sharedRedis } from "./rig.js";

const redis = sharedRedis();
const ALL_THREE = "3 succeeded, 0 failed, 0 silent\n";

async function three() {
  const fleet = fleetAt(redis.url);
  const [asker] = await fleet.addAll("web-1", "web-2", "web-10");
  return { ...fleet, asker };
}

test("records merge into one table, in the order of the members' names", async () => {
  const { asker } = await three();
  expect(await asker.run("on all stats")).toMatchObject({
    code: 0,
    stdout: "MEMBER  SIZE  HITS\nweb-1     99     2\nweb-2     98     4\nweb-10    90    20\n",
    stderr: ALL_THREE,
  });
});

test("records pass through the filters, and through the options of formats()", async () => {
  const { asker } = await three();
  const stdout = "member,size\nweb-10,90\nweb-2,98\nweb-1,99\n";
  const lines = async (request) => (await asker.run(request)).stdout.replaceAll("\r", "");
  expect(await lines("on all stats | sort size | fields member size | csv")).toBe(stdout);
  expect(await lines(["on", "all", "stats", "-o", "csv", "--sort", "size", "--fields", "member,size"])).toBe(stdout);
});

test("--json after the command gives one list, from a line and from argv", async () => {
  const { asker } = await three();
  const stdout = '[{"member":"web-1","value":"Flushed"},{"member":"web-10","value":"Flushed"}]\n';
  for (const request of ["on web-1* flush --json", ["on", "web-1*", "flush", "--json"]])
    expect(await asker.run(request)).toMatchObject({ code: 0, stdout });
});

test("a record's own field named member is kept", async () => {
  const commands = { club: command({ run: () => [{ member: "Ann" }] }) };
  const asker = await fleetAt(redis.url).add("web-1", { commands });
  expect((await asker.run("on all club")).value).toEqual([{ member: "web-1", ownMember: "Ann" }]);
});

test("the merged table has the command's columns, while filters and JSON see the values", async () => {
  const columns = { size: { heading: "USED", text: (size) => `${size} kB` }, member: "OWNER", path: { hidden: true } };
  const disk = (size) => ({ disk: command({ run: () => ({ path: "/", member: "Ann", size }), columns }) });
  const fleet = fleetAt(redis.url);
  const asker = await fleet.add("web-1", { commands: disk(100) });
  await fleet.add("web-2", { commands: disk(20) });
  const [header, first, second] = ["MEMBER    USED  OWNER\n", "web-1   100 kB  Ann\n", "web-2    20 kB  Ann\n"];
  for (const request of ["on all disk", ["on", "all", "disk"]])
    expect((await asker.run(request)).stdout).toBe(header + first + second);
  expect((await asker.run("on all disk | sort used")).stdout).toBe(header + second + first);
  expect(JSON.parse((await asker.run("on web-2 disk --json")).stdout)).toEqual([
    { member: "web-2", ownMember: "Ann", path: "/", size: 20 },
  ]);
});

test("a group's default command lends its columns too", async () => {
  const list = command({ run: () => [{ size: 1 }], columns: { size: "USED" } });
  const commands = { disks: group({ commands: { list }, default: "list" }) };
  const asker = await fleetAt(redis.url).add("web-1", { commands });
  expect((await asker.run("on all disks")).stdout).toBe("MEMBER  USED\nweb-1      1\n");
});

test("a result that does not suit the columns is still shown", async () => {
  const columns = { at: { text: (at) => at?.toDateString(), colour: (at) => (at?.getTime() ? "red" : "dim") } };
  const built = (result) => ({ built: command({ run: () => result, columns }) });
  const fleet = fleetAt(redis.url);
  const asker = await fleet.add("web-1", { commands: built({ at: new Date(0) }) });
  await fleet.add("web-2", { commands: built({ year: 1970 }) });
  await fleet.add("web-3", { commands: built("never") });
  const { code, stdout } = await asker.run("on all built | sort member");
  expect(code).toBe(0);
  expect(stdout).toMatch(/^MEMBER +AT +YEAR +VALUE\nweb-1 +1970-01-01T00:00:00.000Z\nweb-2 +1970\nweb-3 +never\n$/);
});

test("the members' vital signs have units", async () => {
  const asker = await fleetAt(redis.url).add("web-1", { commands: diagnostics().commands });
  for (const line of ["on all diag summary", "on all diag top --count 1"])
    expect((await asker.run(line)).stdout).toMatch(/^MEMBER .* RSS .*\nweb-1 .*% .*% .*s +[\d.]+ [MG]B /);
});

test("text that is the same is folded", async () => {
  const { asker } = await three();
  expect((await asker.run("on all flush")).stdout).toBe("web-1, web-2, web-10: Flushed\n");
  expect((await asker.run("on all report")).stdout).toBe(
    "web-1, web-10:\n  cache: ok\n  queue: ok\nweb-2: cache: ok\nweb-2: queue: stuck\n",
  );
});

test("a large majority is counted, and those that differ are named", async () => {
  const [asker] = await fleetAt(redis.url).addAll(...Array.from({ length: 10 }, (_, index) => `web-${index}`));
  expect((await asker.run("on all flush")).stdout).toBe("all 10 members: Flushed\n");
  expect(await asker.run("on all flush --fail-on web-4")).toMatchObject({
    stdout: "9 of 10 members: Flushed\n",
    stderr: "web-4: the disk is full\nshop: 9 succeeded, 1 failed, 0 silent. Failed: web-4\n",
  });
});

test("one member that is named gives its bytes as they are", async () => {
  const commands = { dump: command({ run: () => Buffer.of(0, 255, 10, 200) }) };
  const asker = await fleetAt(redis.url).add("web-1", { commands });
  expect((await asker.run("on web-1 dump")).stdoutBase64).toBe("AP8KyA==");
});

test("words arrive as they were typed", async () => {
  const { asker } = await three();
  expect((await asker.run(String.raw`on web-2 ec "a|b; c" '--end' "" 'x\"' "why?" --end=" &z"`)).stdout).toBe(
    'a|b; c|--end||x\\"|why? &z\n',
  );
  expect((await asker.run(["on", "web-2", "echo", "a b", "c|d"])).stdout).toBe("a b|c|d\n");
});

test("a failure is named, gives its exit code, and is JSON when that is asked for", async () => {
  const { asker } = await three();
  const summary = "2 succeeded, 1 failed, 0 silent. Failed: web-2";
  expect(await asker.run("on all flush --fail-on web-2")).toMatchObject({
    code: 7,
    stdout: "web-1, web-10: Flushed\n",
    stderr: `web-2: the disk is full\nshop: ${summary}\n`,
  });
  expect((await asker.run("on all flush --fail-on web-2 --json")).stderr.trim().split("\n").map(JSON.parse)).toEqual([
    { member: "web-2", error: { code: "full", message: "the disk is full" } },
    { error: { code: "fleet-failed", message: summary } },
  ]);
});

test("a group without its command is a failure", async () => {
  const { asker } = await three();
  expect(await asker.run("on web-1,web-2 fleet")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("web-1, web-2: incomplete command: that only enters a context"),
  });
});

test("--batch rolls in order, and stops at the first failure", async () => {
  const { asker, events } = await three();
  for (const start of ["on --batch 1 all", "on all --batch 1"]) {
    events.length = 0;
    expect((await asker.run(`${start} flush --fail-on web-2`)).error.message).toBe(
      "1 succeeded, 1 failed, 0 silent, 1 not asked. Failed: web-2",
    );
    expect(events).toEqual(["web-1 flush", "web-2 flush"]);
  }
  expect((await asker.run("on all --batch 2 flush")).stderr).toBe(ALL_THREE);
  expect((await asker.run("on all flush --batch 2")).stderr).toContain("--batch goes before the command");
});

test("streams interleave by line, and their records form one table", async () => {
  const { asker } = await three();
  const lines = (await asker.run("on web-1,web-2 count 3")).stdout.split("\n");
  for (const name of ["web-1", "web-2"])
    expect(lines.filter((line) => line.startsWith(name))).toEqual([1, 2, 3].map((n) => `${name}: n${n}`));
  expect((await asker.run("on web-1,web-2 count 2 --records | sort member n")).stdout).toBe(
    "MEMBER  N\nweb-1   1\nweb-1   2\nweb-2   1\nweb-2   2\n",
  );
});

test("a filter that has had enough stops an endless stream everywhere", async () => {
  const { asker } = await three();
  for (const more of ["", "--records"]) {
    const { code, stdout, stderr } = await asker.run(`on all count ${more} | head 4`);
    expect([code, stdout.split("\n").length, stderr]).toEqual([0, 5, ""]);
  }
  await eventually(async () => expect((await asker.run("on all who | where command count")).stdout).toBe(""));
});

test("an operator who does not read holds every member's stream back, and loses nothing", async () => {
  const { asker, events } = await three();
  const client = await asker.logIn();
  client.stream.pause().write("on web-1,web-2 count 400 --pad 60000\r");
  let [seen, sameFor] = [0, 0];
  await eventually(() => {
    [seen, sameFor] = [events.length, events.length === seen ? sameFor + 1 : 0];
    expect(seen && sameFor).toBeGreaterThan(10);
  });
  expect(seen).toBeLessThan(400);
  let [lines, tail] = [0, ""];
  client.stream.removeAllListeners("data").on("data", (bytes) => {
    lines += bytes.toString().split("\n").length - 1;
    tail = (tail + bytes).slice(-60);
  });
  client.stream.resume();
  await eventually(() => expect(tail).toContain("2 succeeded, 0 failed, 0 silent\r\n"));
  expect(lines).toBe(802);
});

test("a large result arrives whole, and one past the limit is refused", async () => {
  const fleet = fleetAt(redis.url);
  const rows = Array.from({ length: 20_000 }, (_, id) => ({ id, text: "é".repeat(10) }));
  const commands = { rows: command({ run: () => rows }) };
  const large = await fleet.add("web-1", { commands });
  const small = await fleet.add("web-2", { limits: { output: 100_000 } });
  expect((await large.run("on web-1 rows")).value).toEqual(rows.map((row) => ({ member: "web-1", ...row })));
  expect((await small.run("on web-1 rows")).error).toMatchObject({ code: "output-limit" });
});

test("each member gets all of stdin", async () => {
  const { asker } = await three();
  const { value } = await asker.run("on all measure", { stdin: "x".repeat(300_000) });
  expect(value.map(({ length }) => length)).toEqual([300_000, 300_000, 300_000]);
});

test("members of different releases each answer from their own tree", async () => {
  const fleet = fleetAt(redis.url);
  const old = await fleet.add("web-1");
  await fleet.add("web-2", { version: "1.3.0", commands: { warm: command({ run: () => ({ warmed: 5 }) }) } });
  const { code, stdout, stderr } = await old.run("on all warm --json");
  expect([code, stdout]).toEqual([2, '[{"member":"web-2","warmed":5}]\n']);
  expect(stderr).toContain('{"member":"web-1","error":{"code":"unknown-command"');
});

test("it runs as a job", async () => {
  const { asker } = await three();
  const client = await asker.logIn();
  await client.say("on all flush &", "shop> ");
  expect(await client.say("jobs wait 1", "0 silent")).toContain("web-1, web-2, web-10: Flushed\r\n");
});
