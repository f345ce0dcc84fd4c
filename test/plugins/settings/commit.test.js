import { existsSync, mkdirSync, readFileSync, renameSync, rmdirSync, writeFileSync } from "node:fs";
import { t } from "bosun";
import { expect, test } from "vitest";
import { deferred } from "../../helpers/promises.js";
import { eventually, openShop, serveShop, storedIn } from "./rig.js";

const refuse = (message) => Promise.reject(new Error(message));

/** Puts a folder in the place of the store, so that it cannot be used. Returns the way back. */
function block(store) {
  renameSync(store, `${store}.aside`);
  mkdirSync(store);
  return () => {
    rmdirSync(store);
    renameSync(`${store}.aside`, store);
  };
}

test("a commit goes through check, the store, apply and the subscribers, in that order", async () => {
  const steps = [];
  const step = (name) => (next) =>
    steps.push([name, next.pool.size, existsSync(shop.store), shop.live.values.pool.size]);
  const shop = openShop({ check: step("check"), apply: step("apply") });
  shop.live.subscribe(step("subscriber"));
  await shop.run("settings set pool size 50");
  expect(steps).toEqual([
    ["check", 50, false, 10],
    ["apply", 50, true, 10],
    ["subscriber", 50, true, 50],
  ]);
});

test("a check that refuses or hangs stores nothing", async () => {
  const check = ({ pool }) => (pool.size === 50 ? refuse("too many") : new Promise(() => {}));
  const { run, store } = openShop({ check, timeout: 50 });
  expect(await run("settings set pool size 50 --json")).toMatchObject({
    code: 1,
    stderr: '{"error":{"code":"check-failed","message":"Commit failed: check refused the values: too many"}}\n',
  });
  expect((await run("settings set pool size 60")).stderr).toBe("shop: Commit failed: check did not finish in 0.05s\n");
  expect(existsSync(store)).toBe(false);
});

test("if apply throws, the old values are applied again and stored, and the operator is told why", async () => {
  const calls = [];
  const apply = (next, previous) =>
    calls.push([previous.pool.size, next.pool.size]) && next.pool.size > 99 && refuse("no room");
  const { live, run, configure, store } = openShop({ apply });
  await run("settings set pool size 20");
  expect((await configure("set log level warn", "set pool size 500", "commit")).stderr).toContain(
    "Commit failed: apply failed: no room. The earlier values are back\n",
  );
  expect(calls).toEqual([
    [10, 20],
    [20, 500],
    [500, 20],
  ]);
  expect([live.values.log.level, storedIn(store).values]).toEqual(["info", { "pool size": 20 }]);
  // The failed commit is not one to roll back to.
  await run("settings rollback 1");
  expect(live.values.pool.size).toBe(10);
});

test("if the old values cannot be applied either, that is told too", async () => {
  const { live, run, warnings } = openShop({ apply: () => refuse("no room") });
  expect(await run("settings set pool size 20")).toMatchObject({
    code: 1,
    stderr:
      "shop: Commit failed: apply failed: no room. The earlier values are back. " +
      "Applying the earlier values failed too, so they may not be in effect\n",
  });
  expect(warnings).toEqual(["settings: the earlier values could not be put back either: apply failed: no room"]);
  expect(live.values.pool.size).toBe(10);
});

test("a secret from a variable is masked in the message of a check", async () => {
  const schema = { size: t.int({ default: 1 }), key: t.string({ secret: true, env: "SHOP_KEY" }) };
  const check = ({ size, key }) => size > 1 && refuse(`${key} may not`);
  const { run } = openShop({ schema, check, env: { SHOP_KEY: "hunter2" } });
  expect((await run("settings set size 2")).stderr).toBe(
    "shop: Commit failed: check refused the values: *** may not\n",
  );
});

test("an apply that hangs is aborted, and if it finishes after all the old values are applied once more", async () => {
  const late = deferred();
  const applied = [];
  let signal;
  async function apply({ pool }, _, own) {
    if (pool.size === 50) {
      signal = own;
      await late.promise;
    }
    applied.push(pool.size);
  }
  const { live, run } = openShop({ apply, timeout: 50 });
  expect((await run("settings set pool size 50")).stderr).toBe(
    "shop: Commit failed: apply did not finish in 0.05s. The earlier values are back\n",
  );
  expect([signal.aborted, live.values.pool.size]).toEqual([true, 10]);
  late.resolve();
  await eventually(() => expect(applied).toEqual([10, 50, 10]));
});

test("a failed commit that cannot be taken out of the store at once is taken out later", async () => {
  let unblock;
  const apply = ({ pool }) => {
    if (pool.size !== 50) return;
    unblock = block(shop.store);
    throw new Error("no room");
  };
  const shop = openShop({ apply });
  expect((await shop.run("settings set pool size 50")).stderr).toContain(
    "The earlier values are back, but the store still holds the new ones",
  );
  unblock();
  await eventually(() => expect(storedIn(shop.store).values).toEqual({}));
  expect(shop.live.values.pool.size).toBe(10);
});

test("stored values are applied as the store opens, and a failure there stops nothing", async () => {
  const { run, store } = openShop();
  await run("settings set pool size 50");
  const { live, warnings } = openShop({
    store,
    apply: (next, previous) => refuse(`${previous.pool.size} to ${next.pool.size}`),
  });
  await live.open();
  expect([live.values.pool.size, warnings]).toEqual([
    50,
    ["settings: apply failed: 10 to 50. The stored values are in use all the same"],
  ]);
});

test("commits from several users of one file are all kept", async () => {
  const { store } = openShop();
  const shops = [0, 1, 2].map(() => openShop({ store }));
  const commits = shops.flatMap(({ run }, one) =>
    [0, 1, 2, 3].map((other) => run(`settings set upstream u${one}${other}`)),
  );
  expect((await Promise.all(commits)).map(({ stderr }) => stderr).join("")).toBe("");
  for (const { live } of shops) await eventually(() => expect(Object.keys(live.values.upstream)).toHaveLength(12));
  expect(storedIn(store).revision).toBe(12);
});

test("a process that cannot apply another's commit keeps its values, says so, and tries again", async () => {
  let isBroken = true;
  const { live, store, logIn } = await serveShop({
    apply: ({ pool }) => isBroken && pool.size === 50 && refuse("no room"),
  });
  const eve = await logIn("eve");
  await openShop({ store }).run("settings set pool size 50");
  await eve.until("% warning: settings: apply failed: no room. This process keeps its values, and will try again");
  await eve.say("settings show pool size", "newer values, which are not in effect here: apply failed: no room");
  expect(live.values.pool.size).toBe(10);
  isBroken = false;
  await eve.until("% the stored settings are in effect again");
  expect(live.values.pool.size).toBe(50);
});

test("--for ends by itself, and everyone hears", async () => {
  const { live, logIn } = await serveShop();
  const [ann, eve] = [await logIn("ann"), await logIn("eve")];
  await ann.run("settings set log level warn");
  expect(await ann.run("settings set log level debug --for 100ms")).toBe(
    "- log level warn\n+ log level debug\nIt ends at TIME\n",
  );
  for (const one of [ann, eve]) await one.until("% settings rolled back: log level (its time was up)");
  expect(live.values.log.level).toBe("warn");
});

/** Ends the timers with these indexes, as if their time had come while no process ran. Resolves to the next process. */
async function afterTimers(shop, ...indexes) {
  await shop.live.close();
  const state = storedIn(shop.store);
  for (const index of indexes) state.timers[index].ends = "2020-01-01T00:00:00Z";
  writeFileSync(shop.store, JSON.stringify(state));
  const next = openShop({ store: shop.store });
  await next.live.open();
  return next;
}

test("--for outlasts a restart, and its end undoes only its own change", async () => {
  const first = openShop();
  await first.run("settings load - --for 1h", { stdin: "set log level debug\nset pool size 20\nset upstream eu" });
  await first.run("settings set pool size 30");
  await first.run("settings set upstream eu weight 2");
  const second = await afterTimers(first);
  expect((await second.run("settings show log level")).stdout).toContain("debug  store   by ann, until TIME");
  const { live } = await afterTimers(second, 0);
  expect(live.values).toMatchObject({ log: { level: "info" }, pool: { size: 30 }, upstream: { eu: { weight: 2 } } });
});

test.each([
  [
    [0, 0],
    [30, 10],
  ],
  [
    [1, 0],
    [20, 10],
  ],
])("two --for on one path, ending in the order %j, give %j", async (order, sizes) => {
  let shop = openShop();
  await shop.run("settings set pool size 20 --for 1h");
  await shop.run("settings set pool size 30 --for 1h");
  for (const [step, index] of order.entries()) {
    shop = await afterTimers(shop, index);
    expect(shop.live.values.pool.size).toBe(sizes[step]);
  }
});

test("the same value with another --for moves the end, and without one stays", async () => {
  const { live, run, store } = openShop();
  await run("settings set pool size 20 --for 1h");
  await run("settings set log level debug --for 1h");
  await run("settings set log level debug");
  await run("settings set pool size 20 --for 10ms");
  await eventually(() => expect(live.values.pool.size).toBe(10));
  expect(storedIn(store)).toMatchObject({ values: { "log level": "debug" }, timers: [] });
});

test("a --for whose end check refuses waits, and does not block the commit that frees it", async () => {
  const check = ({ pool, log }) => log.level === "debug" && pool.size < 20 && refuse("debug needs 20");
  const shop = openShop({ check });
  await shop.configure(
    "settings set pool size 20 --for 1h",
    "settings set log level debug",
    "settings set pool size 20 --for 10ms",
  );
  await eventually(() =>
    expect(shop.warnings.join()).toContain(
      "cannot end the change to pool size: check refused the values: debug needs 20",
    ),
  );
  expect(shop.live.values.pool.size).toBe(20);
  await shop.run("settings set log level info");
  await eventually(() => expect(shop.live.values.pool.size).toBe(10));
});

test("commit confirmed is rolled back in time, past check, and everyone hears", async () => {
  const { live, logIn, warnings } = await serveShop({ check: ({ pool }) => pool.size === 10 && refuse("unreachable") });
  const [ann, eve] = [await logIn("ann"), await logIn("eve")];
  expect(await ann.edit("configure; set pool size 50; commit confirmed 100ms")).toBe(
    "Commit complete\nThe commit by ann is rolled back at TIME unless confirmed\n",
  );
  for (const one of [ann, eve]) await one.until("% settings rolled back: pool size (not confirmed in time)");
  expect([live.values.pool.size, warnings]).toEqual([10, ["settings: rolled back pool size (not confirmed in time)"]]);
});

test.each([
  ["", 10],
  ["5", 5],
  ['2 comment "careful"', 2],
])("commit confirmed %s waits %i minutes", async (words, minutes) => {
  const { configure, store } = openShop();
  await configure("set pool size 50", `commit confirmed ${words}`);
  const { timers, history } = storedIn(store);
  expect(Math.round((Date.parse(timers[0].ends) - Date.parse(history[0].time)) / 60_000)).toBe(minutes);
});

test("a commit confirms, from any session, unless it is another user's other work", async () => {
  const { logIn, store, run } = await serveShop();
  const [ann, bob] = [await logIn("ann"), await logIn("bob")];
  await ann.edit("configure; set pool size 50; commit confirmed");
  await bob.say("configure; set log level warn; commit", "The commit by ann is rolled back at");
  await run("settings set allow 10.0.0.0/8");
  expect(storedIn(store).timers).toHaveLength(1);
  await bob.say("commit", "Confirmed");
  await ann.until("% bob confirmed the settings");
  expect(storedIn(store)).toMatchObject({ values: { "pool size": 50 }, timers: [] });
  expect((await run("settings confirm")).stderr).toBe("shop: Commit failed: no commit is waiting to be confirmed\n");
});

test("a second confirmed commit keeps the first one's restore point", async () => {
  const { live, configure } = openShop();
  await configure("set pool size 20", "commit", "set pool size 30", "commit confirmed");
  await configure("set pool size 40", "set log level warn", "commit confirmed 50ms");
  await eventually(() => expect([live.values.pool.size, live.values.log.level]).toEqual([20, "info"]));
});

test("a timed rollback whose apply fails is told to everyone, and tried until it works", async () => {
  let isBroken = true;
  const { live, logIn, store } = await serveShop({
    apply: ({ pool }) => isBroken && pool.size === 10 && refuse("stuck"),
  });
  const ann = await logIn("ann");
  await ann.say("configure; set pool size 50; commit confirmed 10ms", "% warning: settings: apply failed: stuck");
  expect([live.values.pool.size, storedIn(store).values]).toEqual([50, {}]);
  isBroken = false;
  await eventually(() => expect(live.values.pool.size).toBe(10));
});

test("a timed rollback that cannot reach the store still takes effect, and is stored later", async () => {
  let unblock;
  const shop = openShop({ apply: () => (unblock ??= block(shop.store)) });
  await shop.configure("set pool size 50", "commit confirmed 50ms");
  await eventually(() => expect(shop.live.values.pool.size).toBe(10));
  unblock();
  await eventually(() => expect(storedIn(shop.store)).toMatchObject({ revision: 2, timers: [] }));
  expect(readFileSync(shop.store, "utf8")).toContain('"reason":"not confirmed in time"');
});

test("a server that stops inside the window rolls back as it closes", async () => {
  const { server, configure, store } = await serveShop();
  await configure("set pool size 50", "commit confirmed");
  await server.close();
  expect(storedIn(store).values).toEqual({});
});

test.each([
  ["pool size", "pool size", { "upstream eu": {}, "upstream eu weight": 5 }],
  ["pool size", "pool", { "upstream eu": {}, "upstream eu weight": 5 }],
  ["upstream eu weight", "upstream eu", { "pool size": 20 }],
  ["upstream eu weight", "--yes", {}],
])("what reset %s --for has unset does not come back after reset %s", async (path, later, values) => {
  const { run, store } = openShop();
  for (const line of ["set pool size 20", "set upstream eu weight 5", `reset ${path} --for 1h`, `reset ${later}`])
    expect((await run(`settings ${line}`)).code).toBe(0);
  const { timers, values: stored } = storedIn(store);
  expect([stored, timers]).toEqual([values, []]);
});

test("a setting that is unset for a time comes back with its entry, and not before", async () => {
  const { run, store } = openShop();
  for (const line of ["set upstream eu weight 5", "reset upstream eu weight --for 1h", "reset upstream eu --for 2h"])
    await run(`settings ${line}`);
  expect(storedIn(store).timers.map(({ changes }) => changes)).toEqual([
    [
      { path: "upstream eu", from: {} },
      { path: "upstream eu weight", from: 5 },
    ],
  ]);
});
