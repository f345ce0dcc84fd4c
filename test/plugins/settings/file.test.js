import fs, { readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { t } from "bosun";
import { entries } from "bosun/settings";
import { expect, onTestFinished, test, vi } from "vitest";
import { makeLink } from "../../helpers/files.js";
import { skipOnWindows } from "../../helpers/system.js";
import { newStore, openShop, serveShop, storedIn, untimed } from "./rig.js";

async function openOn(text, options) {
  const store = newStore();
  writeFileSync(store, text);
  const shop = openShop({ store, ...options });
  await shop.live.open();
  return shop;
}

function linkTo(store) {
  const link = join(dirname(store), "link.json");
  makeLink(store, link);
  return link;
}

test("the file has a version, and a line for each value and commit", async () => {
  const { run, store } = openShop();
  await run("settings set pool idle-time 2m");
  await run("settings set upstream eu weight 5");
  await run("settings reset pool");
  expect(untimed(readFileSync(store, "utf8"))).toBe(`{
  "version": 1,
  "revision": 3,
  "values": {
    "upstream eu": {},
    "upstream eu weight": 5
  },
  "timers": [],
  "history": [
    {"revision":1,"time":"TIME","user":"ann","changes":[{"path":"pool idle-time","to":"2m"}]},
    {"revision":2,"time":"TIME","user":"ann","changes":[{"path":"upstream eu","to":{}},{"path":"upstream eu weight","to":5}]},
    {"revision":3,"time":"TIME","user":"ann","changes":[{"path":"pool idle-time","from":"2m"}]}
  ]
}
`);
});

const PLAIN = '{ "version": 1,\n "values": { "pool idle-time": "1m", "upstream eu weight": 5 } }\n';

test.each([
  ["a byte-order mark and CRLF", `\ufeff${PLAIN.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${PLAIN}`, "utf16le")],
  ["comments and a trailing comma", `// mine\r${PLAIN.replace("5 }", "5, /* more */ }")}`],
  ["capitals, spaces and a number in quotes", PLAIN.replace("pool idle-time", " Pool  Idle-Time").replace("5", '"5"')],
  ["nested values alone, keyed as in code", '{ "pool": { "idleTime": "1m" }, "upstream": { "eu": { "weight": 5 } } }'],
])("a file with %s opens", async (_, text) => {
  const { live, warnings } = await openOn(text);
  expect([live.values.pool.idleTime, live.values.upstream.eu.weight, warnings]).toEqual([60_000, 5, []]);
});

test.each([
  ['{\n"version": 1,\n"values": { “pool size”: 5 } }', ":3: found a curly quote “ (U+201C); type a plain one"],
  ['{ "version": 1, "values": {', ':1: expected "}"'],
  ['{ "version": 2, "values": {} }', ": it has version 2, from a later release. This one reads version 1"],
  ['{ "version": 1, "pool size": 5 }', ': unknown key "pool size". Settings go inside "values"'],
  ['{ "version": 1, "timers": [{}] }', ': "timers" is damaged. Mend it, or make it []'],
  ["[]", ': expected an object, such as { "version": 1, "values": {} }'],
])("%j stops nothing, and is never written over", async (text, problem) => {
  const { live, run, store, warnings } = await openOn(text);
  expect(warnings).toEqual([`settings: ${store}${problem}. The starting values are in use, and commits are refused`]);
  expect(await run("settings set pool size 20")).toMatchObject({
    code: 1,
    stderr: `shop: Commit failed: ${store}${problem}\n`,
  });
  expect([readFileSync(store, "utf8"), live.values.pool.size]).toEqual([text, 10]);
});

test("a file past the limit is refused unread", async () => {
  expect((await openOn(Buffer.alloc(16 * 1024 * 1024 + 1, " "))).warnings[0]).toContain(
    "larger than 16 MiB, the limit for settings",
  );
});

test("an edit by hand takes effect, and a wrong one leaves the last good value", async () => {
  const { live, run, store, logIn } = await serveShop({
    check: ({ pool }) => pool.size < 100 || Promise.reject(new Error("too many")),
  });
  await run("settings set pool size 20");
  const eve = await logIn("eve");
  const edit = async (value, notice) => {
    writeFileSync(store, `{ "version": 1, "revision": 1, "values": { "pool size": ${value} } }`);
    await eve.until(notice);
    return live.values.pool.size;
  };
  expect(await edit("30", "% settings edited in the store: pool size")).toBe(30);
  expect(await edit('"3O"', 'a stored value is kept, but not used: pool size: "3O" is not a whole number')).toBe(30);
  expect(await edit("3 0", 'expected ","')).toBe(30);
  expect(await edit("500", "check refused the values: too many")).toBe(30);
  expect(await edit("40", "% the stored settings are in effect again")).toBe(40);
});

test("a file that is removed changes no value, and the next commit writes it whole", async () => {
  const { run, store } = openShop();
  await run("settings set pool size 20");
  rmSync(store);
  await run("settings set log level warn");
  expect(storedIn(store).values).toEqual({ "pool size": 20, "log level": "warn" });
});

test.each([
  ["the file", (store) => store, []],
  ["a link to the file, which stays a link,", linkTo, ["link.json"]],
])("a commit to %s clears away what a killed writer left", async (_, pathTo, links) => {
  const { store } = await openOn("");
  const path = pathTo(store);
  writeFileSync(`${store}.0b9bd2a4-51f0-4c0e-9d55-0123456789ab`, "{");
  writeFileSync(`${store}.backup`, "{}");
  writeFileSync(`${store}.lock`, "");
  utimesSync(`${store}.lock`, Date.now() / 1000 - 2, Date.now() / 1000 - 2);
  await openShop({ store: path }).run("settings set pool size 20");
  expect(storedIn(store).values).toEqual({ "pool size": 20 });
  expect(readdirSync(dirname(store))).toEqual([...links, "settings.json", "settings.json.backup"]);
});

test("after a change of schema, what no longer fits is reported and kept", async () => {
  const old = openShop();
  await old.configure(
    "set pool size 50",
    "set pool idle-time 1m",
    "set db password hunter2",
    "set upstream eu weight 5",
    "commit",
  );
  const schema = {
    pool: { size: t.int({ default: 5, max: 20 }), linger: t.duration({ formerly: ["idle-time"] }) },
    upstream: entries({ weight: t.int(), zone: t.string({ required: true }) }),
    fresh: t.flag(),
  };
  const { live, run, warnings } = openShop({ store: old.store, schema });
  await old.live.close();
  expect((await run("settings set fresh")).code).toBe(0);
  expect(live.values).toEqual({ pool: { size: 5, linger: 60_000 }, upstream: {}, fresh: true });
  expect(warnings).toEqual([
    'settings: a stored value is kept, but not used: unknown setting "db"',
    'settings: a stored value is kept, but not used: pool size: "50" must be at most 20',
    "settings: upstream eu zone is required, and has no value",
    "settings: upstream eu is not in use without upstream eu zone",
  ]);
  const views = (await run("settings show")).stdout + (await run("settings history --json")).stdout;
  expect(views).toMatch(/db password +\*\*\* +unknown/);
  expect(views).toMatch(/pool size +5 +default +the stored value is not used/);
  expect(views).not.toContain("hunter2");

  await run("settings set upstream eu zone a");
  expect(live.values.upstream).toEqual({ eu: { weight: 5, zone: "a" } });
  await run("settings reset --yes");
  await run("settings load -", { stdin: "set fresh" });
  expect(storedIn(old.store).values).toEqual({ "db password": "hunter2", fresh: true });
  await run("settings prune");
  expect(storedIn(old.store).values).toEqual({ fresh: true });
});

test("a rollback to a value that this release refuses is refused", async () => {
  const old = openShop();
  await old.configure("set pool size 50", "commit", "set pool size 15", "commit");
  const { run } = openShop({ store: old.store, schema: { pool: { size: t.int({ max: 20 }) } } });
  expect((await run("settings rollback")).stderr).toBe('shop: Commit failed: pool size: "50" must be at most 20\n');
  expect(storedIn(old.store).revision).toBe(2);
});

test.each(["show", "show --export", "show --json", "history", "compare 0"])(
  "settings %s does not pass a store that cannot be read for an empty one",
  async (line) => {
    const { run } = await openOn("[]");
    expect(await run(`settings ${line}`)).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("the stored settings are not known"),
    });
  },
);

test("an operator still sees what the service runs with, when its store cannot be read", async () => {
  const { store } = await openOn("[]");
  const ann = await (await serveShop({ store })).logIn("ann");
  expect(await ann.run("settings show pool size")).toMatch(/warning: .*expected an object.*pool size +10 +default/s);
});

test("a file that is empty at the start is reported, and takes a commit", async () => {
  const { run, store, warnings } = await openOn("");
  expect((await run("settings set pool size 20")).code).toBe(0);
  expect(warnings).toEqual([`settings: ${store} is empty, so the starting values are in use`]);
});

test("after many commits to different paths, the process and the file agree", async () => {
  const { run, live, store } = openShop();
  const names = Array.from({ length: 60 }, (_, at) => `é${at}`);
  for (const name of names) await run(`settings set upstream ${name} weight 2`);
  for (const name of names.slice(1, -1)) await run(`settings reset upstream ${name}`);
  expect(Object.keys(live.values.upstream)).toEqual(["é0", "é59"]);
  expect((await run("settings show --export")).stdout.match(/^set .*/gm)).toEqual([
    "set upstream é0 weight 2",
    "set upstream é59 weight 2",
  ]);
  expect(storedIn(store).values).toEqual({
    "upstream é0": {},
    "upstream é0 weight": 2,
    "upstream é59": {},
    "upstream é59 weight": 2,
  });
});

test.each([
  ["succeeds", null],
  ["is refused", Object.assign(new Error("invalid argument"), { code: "EINVAL" })],
])("a commit syncs its draft, and then the folder with the new file, and stands if that %s", async (_, error) => {
  skipOnWindows("syncing a folder");
  const { run, store } = await openOn('{ "pool size": 1 }');
  const synced = [];
  const spy = vi.spyOn(fs, "fsync").mockImplementation((descriptor, done) => {
    const isFolder = fs.fstatSync(descriptor).isDirectory();
    synced.push([isFolder ? "folder" : "draft", storedIn(store).values?.["pool size"]]);
    done(isFolder ? error : null);
  });
  onTestFinished(() => spy.mockRestore());
  expect((await run("settings set pool size 2")).code).toBe(0);
  expect(synced).toEqual([
    ["draft", undefined],
    ["folder", 2],
  ]);
});

test("a commit keeps an edit that left a long file's size as it was", async () => {
  const { run, store } = await openOn(JSON.stringify({ "db password": "x".repeat(100_000), "pool size": 1 }));
  await run("settings set log level warn");
  writeFileSync(store, readFileSync(store, "utf8").replace('"pool size": 1', '"pool size": 7'));
  await run("settings set log level debug");
  expect(storedIn(store).values).toMatchObject({ "pool size": 7, "log level": "debug" });
});
