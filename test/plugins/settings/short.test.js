import { join } from "node:path";
import { program, t } from "bosun";
import { entries, settings } from "bosun/settings";
import { expect, onTestFinished, test, vi } from "vitest";
import { modeOf, tempFolder } from "../../helpers/files.js";
import { connect } from "../mcp/connect.js";
import { openShop, serveShop, storedIn } from "./rig.js";

test("the values are the defaults at first, frozen all the way down", () => {
  const { values } = openShop().live;
  expect(values).toEqual({
    log: { level: "info" },
    pool: { size: 10, idleTime: 30_000 },
    db: { password: undefined, url: undefined },
    allow: [],
    upstream: {},
  });
  expect([values, values.pool, values.allow, values.upstream].every(Object.isFrozen)).toBe(true);
  expect(values.upstream.constructor).toBeUndefined();
});

test("set commits one value, and leaves the other parts the same objects", async () => {
  const { live, run } = openShop();
  const earlier = live.values;
  expect(await run("settings set pool size 50")).toMatchObject({
    code: 0,
    stdout: "- pool size 10 (default)\n+ pool size 50\n",
  });
  expect(live.values.pool).toEqual({ size: 50, idleTime: 30_000 });
  expect([earlier.pool.size, live.values.log === earlier.log, Object.isFrozen(live.values.pool)]).toEqual([
    10,
    true,
    true,
  ]);
  expect((await run("settings set pool size 50")).stdout).toBe("Nothing has changed\n");
});

test("show says where each value came from", async () => {
  const { run } = openShop({ env: { LOG_LEVEL: "warn" } });
  await run("settings set upstream eu weight 5");
  expect((await run("settings show")).stdout).toBe(`SETTING             VALUE      SOURCE   NOTE
log level           warn       env      LOG_LEVEL
pool size           10         default
pool idle-time      30s        default
db password                    default
db url                         default
allow                          default
upstream eu host    localhost  default
upstream eu weight  5          store    by ann at TIME
`);
  expect((await run("settings show pool size --json")).stdout).toBe(
    '[{"setting":"pool size","value":10,"source":"default"}]\n',
  );
});

test("a stored value beats the variable, and reset returns to the variable", async () => {
  const { live, run } = openShop({ env: { LOG_LEVEL: "warn" } });
  await run("settings set log level debug");
  expect(live.values.log.level).toBe("debug");
  expect((await run("settings reset log")).stdout).toBe("- log level debug\n+ log level warn (env)\n");
  expect(live.values.log.level).toBe("warn");
});

test("a wrong variable is reported, and the default is used", async () => {
  const { run, warnings } = openShop({ env: { LOG_LEVEL: "loud" } });
  expect((await run("values")).value.log.level).toBe("info");
  expect(warnings).toEqual([
    'settings: a variable is not used: log level (from LOG_LEVEL): "loud" is not one of debug, info, warn',
  ]);
});

test.each([
  ["set pool size 0", 'size: "0" must be at least 1'],
  ["set pool sise 5", 'unknown command "sise". Did you mean "size"?'],
  ["set pool", "incomplete command: expected size or idle-time"],
  ["set pool size", "incomplete command: missing <size> (Connections)"],
  ["set pool size 5 --for 0", 'for: "0" must be more than 0 and at most 365d'],
  ["set upstream", "incomplete command: missing <name> (Which upstream)"],
  [
    "set upstream __proto__",
    'name: "__proto__" is not a valid name (start with a letter or a digit, and use up to 128 of those and _ . : @ / -)',
  ],
  ['set upstream "weight"', 'name: "weight" is not a valid name (it is a word of the command)'],
  ["set allow", "allow needs either values or --empty"],
  ["reset upstream nowhere", "there is no upstream nowhere"],
  ["reset upstream weight", "incomplete command: missing the name of the upstream"],
  ["show upstream nowhere", "there is no upstream nowhere"],
  ["reset", 'cannot ask "Reset every setting?" without a terminal. Pass --yes'],
])("settings %s is refused", async (line, message) => {
  expect(await openShop().run(`settings ${line}`)).toMatchObject({ code: 2, stderr: `shop: ${message}\n` });
});

test("a list is replaced, added to, taken from and emptied", async () => {
  const { live, run } = openShop({ schema: { tags: t.string({ multiple: true, separator: ",", default: ["a"] }) } });
  const after = async (line) => (await run(`settings ${line}`)).stderr || live.values.tags;
  expect(await after("set tags b a --add")).toEqual(["a", "b"]);
  expect(await after("set tags x,y z")).toEqual(["x", "y", "z"]);
  expect(await after("reset tags y")).toEqual(["x", "z"]);
  expect(await after("reset tags y")).toBe('shop: tags has no "y"\n');
  expect(await after("set tags --empty")).toEqual([]);
  expect(await after("reset tags")).toEqual(["a"]);
});

test("entries are made by naming them, nest, and go with all that they hold", async () => {
  const { live, run } = openShop({
    schema: { zone: entries({ ttl: t.int({ default: 60 }), host: entries({ port: t.port() }) }) },
  });
  await run("settings set zone eu");
  await run("settings set zone us host a port 80");
  expect(live.values.zone).toEqual({ eu: { ttl: 60, host: {} }, us: { ttl: 60, host: { a: { port: 80 } } } });
  await run("settings reset zone us host a port");
  expect(live.values.zone.us.host).toEqual({ a: { port: undefined } });
  await run("settings reset zone us");
  expect(Object.keys(live.values.zone)).toEqual(["eu"]);
  await run("settings reset", { answers: [true] });
  expect(live.values.zone).toEqual({});
});

test("an entry cannot be committed without its required settings", async () => {
  const { live, run } = openShop({ schema: { peer: entries({ host: t.host({ required: true }), port: t.port() }) } });
  expect((await run("settings set peer a port 1")).stderr).toBe(
    "shop: Commit failed: peer a host is required, and has no value\n",
  );
  await run("settings set peer a host example.com");
  expect((await run("settings reset peer a host")).code).toBe(1);
  expect((await run("settings reset peer a")).code).toBe(0);
  expect(live.values.peer).toEqual({});
});

test("every type comes back from the store as it was typed", async () => {
  const schema = {
    beta: t.flag(),
    big: t.bigint(),
    when: t.date(),
    wait: t.duration(),
    size: t.bytes(),
    rule: t.json(),
    quota: t.map(t.int()),
    link: t.url(),
    pin: t.string(),
    comment: t.custom({ name: "pair", parse: (word) => new Set(word.split("+")) }),
  };
  const first = openShop({ schema });
  const lines = [
    "beta",
    "big 9007199254740993",
    "when 2030-01-31",
    "wait 1h30m",
    "size 1.5KiB",
    `rule '{"a":[1,null]}'`,
  ];
  for (const line of [
    ...lines,
    "quota a=1 b=2",
    "quota c=3 --add",
    "link https://example.com",
    "pin 0042",
    "comment x+y",
  ])
    expect((await first.run(`settings set ${line}`)).stderr).toBe("");
  await first.run("settings reset quota b");
  expect((await openShop({ schema, store: first.store }).run("values")).value).toEqual({
    beta: true,
    big: 9007199254740993n,
    when: new Date("2030-01-31"),
    wait: 5_400_000,
    size: 1536,
    rule: { a: [1, null] },
    quota: { a: 1, c: 3 },
    link: new URL("https://example.com"),
    pin: "0042",
    comment: new Set(["x", "y"]),
  });
});

test("history names each commit, compare shows it, and a rollback is a new commit", async () => {
  const { live, run } = openShop();
  await run("settings set pool size 20 --comment 'busy day'");
  await run("settings set log level debug");
  expect((await run("settings compare 2")).stdout).toBe(
    "- pool size 10 (default)\n+ pool size 20\n- log level info (default)\n+ log level debug\n",
  );
  await run("settings rollback 1");
  expect([live.values.pool.size, live.values.log.level]).toEqual([20, "info"]);
  expect((await run("settings history")).stdout).toBe(`BACK  TIME                  USER  CHANGES              COMMENT
   0  TIME  ann   delete log level     rollback 1
   1  TIME  ann   set log level debug
   2  TIME  ann   set pool size 20     busy day
`);
  expect((await run("settings rollback 4")).stderr).toBe("shop: cannot go back 4: the history goes back 3\n");
});

test("the history keeps the last 50 commits", async () => {
  const { live, run } = openShop();
  for (let size = 101; size <= 153; size++) await run(`settings set pool size ${size}`);
  expect((await run("settings history")).value).toHaveLength(50);
  await run("settings rollback 50");
  expect(live.values.pool.size).toBe(103);
});

test("a subscriber hears of each change, or of one part, until it stops", async () => {
  const { live, run, warnings } = openShop();
  const [all, level] = [vi.fn(), vi.fn()];
  live.subscribe(() => Promise.reject(new Error("oops")));
  const stop = live.subscribe((next, previous) => all(next.pool.size, previous.pool.size, live.values === next));
  live.subscribe((values) => values.log.level, level);
  await run("settings set pool size 20");
  stop();
  await run("settings set log level warn");
  expect([all.mock.calls, level.mock.calls]).toEqual([[[20, 10, true]], [["warn", "info"]]]);
  expect(warnings).toContain("settings: a subscriber failed: oops");
});

test("by default the store is a private file in the program's state folder", async () => {
  const home = tempFolder();
  const { run } = openShop({ store: "", env: { HOME: home } });
  await run("settings set pool size 20");
  const file = join(home, ".local/state/shop/settings.json");
  expect([modeOf(file), storedIn(file).values]).toEqual([0o600, { "pool size": 20 }]);

  vi.stubEnv("XDG_STATE_HOME", join(home, ".local/state"));
  onTestFinished(vi.unstubAllEnvs);
  const { live } = openShop({ store: "" });
  await live.open();
  expect(live.values.pool.size).toBe(20);
});

test("a viewer reads and cannot change, and the roles can be chosen", async () => {
  const eve = await (await serveShop()).logIn("eve");
  expect(await eve.run("settings show pool size")).toContain("pool size  10");
  for (const line of [
    "settings set pool size 5",
    "settings reset pool",
    "settings rollback",
    "settings load -",
    "settings confirm",
    "settings prune",
    "configure",
  ])
    expect(await eve.run(line)).toContain("needs the role operator");

  const strict = await serveShop({ roles: { read: "operator", change: "admin" } });
  expect(await (await strict.logIn("eve")).run("settings show")).toContain("needs the role operator");
  expect(await (await strict.logIn("ann")).run("settings set pool size 5")).toContain("needs the role admin");
});

test("a secret is masked in every view, notice, error and audit record", async () => {
  const check = ({ db }) => {
    if (db.password === "hunter3") throw new Error(`cannot log in with ${db.password}`);
  };
  const { live, logIn, audit } = await serveShop({ check });
  const [ann, bob] = [await logIn("ann"), await logIn("bob")];
  let seen = "";
  for (const line of ["set db password hunter2", "set db url https://me:hunter4@db/", "set db password hunter3"])
    seen += await ann.run(`settings ${line}`);
  for (const view of ["show", "show --export", "history", "compare 2"])
    seen += await ann.run(`settings ${view}; settings ${view} --json`);
  seen += await ann.edit("configure\r\nset db password hunter6; show; compare; compare --json; commit; history; who");
  seen += (await ann.edit("")) + (await bob.run("")) + JSON.stringify(audit);
  expect(seen).not.toContain("hunter");
  expect(seen).toContain("cannot log in with ***");
  expect(seen).toContain("set db url https://me:***@db/");
  expect(live.values.db.password).toBe("hunter6");
});

test("each setting is an MCP tool for a role that may change it", async () => {
  const { app, live } = openShop();
  expect(await (await connect(app)).names()).toEqual(["settings_show", "settings_history", "settings_compare"]);
  const { call, client } = await connect(app, { argv: ["mcp", "--role", "operator"] });
  const { inputSchema } = (await client.listTools()).tools.find(({ name }) => name === "settings_set_pool_size");
  expect(inputSchema).toMatchObject({ properties: { size: { type: "integer", minimum: 1 } }, required: ["size"] });
  await call("settings_set_log_level", { level: "debug", for: "10m" });
  await call("settings_set_upstream_weight", { name: "eu", weight: 5 });
  await call("settings_set_allow", { allow: ["10.0.0.0/8"] });
  expect(live.values).toMatchObject({
    log: { level: "debug" },
    upstream: { eu: { weight: 5 } },
    allow: ["10.0.0.0/8"],
  });
  await call("settings_reset_upstream", { name: "eu" });
  expect(live.values.upstream).toEqual({});
  expect(await (await connect(openShop({ mcp: false }).app)).names()).toEqual([]);
});

test("a wrong definition says what is wrong", async () => {
  expect(() => settings({ schema: { pool: { size: 10 } } })).toThrow("schema.pool.size is not a type");
  expect(() => settings({ schema: { pool: { size: t.int } } })).toThrow("schema.pool.size is not a type");
  expect(() => settings({ schema: { "a b": t.int() } })).toThrow("schema.a b cannot be typed");
  expect(() => settings({ schema: {}, timeout: 0 })).toThrow("timeout must be");
  await expect(settings({ schema: {} }).open()).rejects.toThrow("list the plugin in a program before open()");
  const live = settings({ schema: { maxSize: t.int(), "max-size": t.int() } });
  program({ name: "shop", plugins: [live] });
  await expect(live.open()).rejects.toThrow('"maxSize" and "max-size" are typed alike');
});
