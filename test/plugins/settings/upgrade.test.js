import { writeFileSync } from "node:fs";
import { t } from "bosun";
import { expect, test } from "vitest";
import { newStore, openShop, storedIn } from "./rig.js";

const RENAMED = { pool: { max: t.int({ default: 10, formerly: ["size"] }) } };

/** Stores a timer on `pool size` that has run out, as a process that was killed leaves it. */
function storeWithTimer(timer) {
  const store = newStore();
  const changes = [{ path: "pool size", from: 20, to: 50 }];
  const timers = [{ ends: "2020-01-01T00:00:00Z", user: "ann", changes, ...timer }];
  writeFileSync(store, JSON.stringify({ version: 1, revision: 2, values: { "pool size": 50 }, timers }));
  return store;
}

test.each(["temporary", "unconfirmed"])(
  "a %s change is undone by a release that has renamed the setting",
  async (kind) => {
    const { live, store } = openShop({ store: storeWithTimer({ kind }), schema: RENAMED });
    await live.open();
    expect([live.values.pool.max, storedIn(store).values]).toEqual([20, { "pool max": 20 }]);
  },
);

test("a rollback reaches a commit from before the setting was renamed", async () => {
  const old = openShop();
  for (const size of [20, 50]) await old.run(`settings set pool size ${size}`);
  await old.live.close();
  const { run, live } = openShop({ store: old.store, schema: RENAMED });
  expect((await run("settings rollback 1")).stdout).toBe("- pool max 50\n+ pool max 20\n");
  expect(live.values.pool.max).toBe(20);
});

test("a reboot undoes an unconfirmed commit, though another process now has its owner's id", async () => {
  const timer = {
    kind: "unconfirmed",
    ends: "2999-01-01T00:00:00Z",
    owner: `${process.ppid} ${Date.parse("2020-01-01")}`,
  };
  const { live } = openShop({ store: storeWithTimer(timer) });
  await live.open();
  expect(live.values.pool.size).toBe(20);
});
