import { command, group } from "bosun";
import { expect } from "vitest";
import { deferred } from "../../../helpers/promises.js";
import { testWithRedis as test } from "../../../helpers/redis.js";
import { dial } from "../../daemon/support.js";
import { terminal } from "../../web/support.js";
import { eventually, fleetAt, listed, sharedRedis } from "./rig.js";

const redis = sharedRedis();

async function atPrompt(user) {
  const fleet = fleetAt(redis.url);
  const asker = await fleet.add("web-1", { fleet: { labels: { zone: "eu" } } });
  const other = await fleet.add("web-2");
  const client = await asker.logIn(user);
  const press = (keys, expected) => client.stream.write(keys) && client.until(expected);
  return { ...fleet, asker, other, ...client, press };
}

test("TAB and ? offer selectors, and then the command", async () => {
  const { press, until } = await atPrompt();
  await press("on ?", "all, names, globs or labels");
  await until("shop> on ");
  expect(await press("\t", "shop> on ")).toMatch(/all.*2 members.*zone=eu.*1 member.*web-2/s);
  await press("web-2,z\t", "one=eu ");
  await press("\x03on all --b\t", "atch ");
  expect(await press("2 ?", "shop> on all --batch 2 ")).toMatch(/flush.*Empty the cache/);
  await press("flu\t", "sh ");
  await press("--fa\t", "il-on ");
  await press("web-2\r", "web-1: Flushed");
  await until("Failed: web-2");
});

test("a role is not offered what it may not run", async () => {
  const { press } = await atPrompt("viewer");
  const offered = await press("on all ?", "shop> on all ");
  expect(offered).toContain("stats");
  expect(offered).not.toMatch(/flush|Run a command on/);
});

test("the count comes after the last line of a filter", async () => {
  const { say } = await atPrompt();
  expect(await say("on all stats | count", "shop> ")).toContain("\r\n3\r\n2 succeeded, 0 failed, 0 silent\r\nshop> ");
});

test("each member's question is put in turn", async () => {
  const { say, until } = await atPrompt();
  const first = /(web-\d): Sure\?/.exec(await say("on all wipe", "Sure?"))[1];
  await say("y", `${first === "web-1" ? "web-2" : "web-1"}: Sure?`);
  expect((await say("n", "succeeded")) + (await until("shop> "))).toContain(`${first}: Wiped`);
});

test("Ctrl-C reaches every member, and so does hanging up", async () => {
  const { stream, press, events } = await atPrompt();
  const both = (event) => eventually(() => expect(events.toSorted()).toEqual([`web-1 ${event}`, `web-2 ${event}`]));
  for (const stop of [
    () => press("\x03", "2 failed, 0 silent. Failed: web-1 (interrupted), web-2"),
    () => stream.destroy(),
  ]) {
    stream.write("on all hold\r");
    await both("holding");
    events.length = 0;
    await stop();
    await both("interrupted");
    events.length = 0;
  }
});

test("a slow member does not hold back the others' rows at a terminal", async () => {
  const fleet = fleetAt(redis.url);
  const asker = await fleet.add("web-1");
  const slow = deferred();
  await fleet.add("web-2", { commands: { stats: command({ run: () => slow.promise }) } });
  const { say, until } = await asker.logIn();
  await say("on all stats", "web-1     99     2");
  slow.resolve({ size: 1 });
  expect(await until("shop> ")).toMatch(/web-2 +1\r\n2 succeeded/);
});

test("on a member alone is a whole session there, with TAB, questions and Ctrl-C", async () => {
  const { say, press, events, other } = await atPrompt("operator");
  await say("on web-2", "shop@web-2> ");
  await press("sta\t", "ts ");
  expect(await say("", "shop@web-2> ")).toContain("size: 98");
  await say("wipe", "Sure?");
  expect(await say("y", "shop@web-2> ")).toContain("Wiped");
  await say("hold", "\n");
  await eventually(() => expect(events).toEqual(["web-2 holding"]));
  await press("\x03", "shop@web-2> ");
  expect(events.at(-1)).toBe("web-2 interrupted");
  expect(await say("on all stats", "shop@web-2> ")).toContain("cannot be used through another member");
  await say("exit", "shop> ");
  expect(await say("stats", "shop> ")).toContain("size: 99");
  expect(other.audit.at(-1)).toMatchObject({ event: "logout", user: "operator", channel: "fleet", address: "web-1" });
});

test("the prompt names the member in a context and in a mode too", async () => {
  const fleet = fleetAt(redis.url);
  const edit = group({ mode: { mark: "#" }, commands: { save: command({ run: () => "Saved" }) } });
  const [asker] = await Promise.all([fleet.add("web-1"), fleet.add("web-2", { commands: { edit } })]);
  const { say } = await asker.logIn();
  await say("on web-2", "shop@web-2> ");
  expect(await say("edit", "# ")).toMatch(/shop@web-2# $/);
  await say("exit", "shop@web-2> ");
  expect(await say("fleet", "> ")).toMatch(/shop@web-2\(fleet\)> $/);
});

test("a script of plain lines can open a session, and gets its answers after its end", async () => {
  const { asker } = await atPrompt();
  const { stream, closed } = dial(asker.server.ports.telnet);
  stream.end("admin\nadmin\non web-2\nstats\n");
  expect(await closed).toContain("size: 98");
});

test("a session needs one member and a terminal, and lines pasted after a failure do not run here", async () => {
  const { asker, say, events } = await atPrompt();
  expect((await asker.run("on web-2")).error.code).toBe("no-terminal");
  await say("on all\rflush", "a session is on one member, and 2 match. Add a command, or name one, such as web-1");
  await say("stats", "size: 99");
  expect(events).toEqual([]);
});

test("a session whose member dies ends, and says so", async () => {
  const { asker, spawn, say, until } = await atPrompt();
  const replica = await spawn("web-3");
  await listed(asker, ["web-1", "web-2", "web-3"]);
  await say("on web-3", "shop@web-3> ");
  replica.child.kill("SIGKILL");
  await until("% lost the session on web-3. Its last command may have run\r\nshop> ");
});

test("the browser's terminal runs a command on all, and opens a session on one", async () => {
  const [{ server }] = await fleetAt(redis.url).addAll("web-1", "web-2");
  const { say, until } = await terminal(`http://127.0.0.1:${server.ports.web}/`);
  await until("shop> ");
  expect(await say("on all flush", "shop> ")).toContain("web-1, web-2: Flushed\r\n2 succeeded");
  await say("on web-2", "shop@web-2> ");
  expect(await say("stats", "shop@web-2> ")).toContain("size: 98");
});
