import { expect, test } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { openScreen } from "../../helpers/screen.js";
import { MAIN, newStore, openShop, serveShop } from "./rig.js";

const QUESTION = "Cannot exit: configuration modified. Discard the changes? [y/N] ";

async function twoEditors(options) {
  const shop = await serveShop(options);
  const [ann, bob] = [await shop.logIn("ann"), await shop.logIn("bob")];
  for (const one of [ann, bob]) await one.edit("configure");
  return { ...shop, ann, bob };
}

test("a candidate is private until it is committed, and then everyone hears", async () => {
  const { live, ann, bob, logIn } = await twoEditors();
  const eve = await logIn("eve");
  await ann.edit("set pool size 50; set upstream eu weight 5");
  expect(await ann.edit("compare")).toBe(
    "- pool size 10 (default)\n+ pool size 50\n+ upstream eu\n+ upstream eu weight 5\n",
  );
  expect(await ann.edit("show pool")).toBe("set pool size 50\n# pool idle-time 30s (default)\n");
  expect([await bob.edit("compare"), live.values.pool.size]).toEqual(["No differences\n", 10]);

  expect(await ann.edit('commit comment "more room"')).toBe("Commit complete\n");
  expect(live.values).toMatchObject({ pool: { size: 50 }, upstream: { eu: { weight: 5 } } });
  await eve.until('% ann committed settings: pool size, upstream eu, upstream eu weight ("more room")');
  expect(await ann.edit("commit")).toBe("Nothing has changed\n");
});

test("candidates that touch different paths merge", async () => {
  const { live, ann, bob } = await twoEditors();
  await ann.edit("set pool size 50; set upstream eu host a.example");
  await bob.edit("set log level warn; set upstream eu weight 2");
  await ann.edit("commit");
  await bob.say("commit", "Commit complete");
  expect(live.values).toMatchObject({
    pool: { size: 50 },
    log: { level: "warn" },
    upstream: { eu: { host: "a.example", weight: 2 } },
  });
});

test("on one path the first wins, and the second is told who it was and keeps their candidate", async () => {
  const { live, ann, bob } = await twoEditors();
  await ann.edit("set pool size 50");
  await bob.edit("set pool size 60; set log level warn");
  await ann.edit("commit");
  expect(await bob.run("commit", '"discard"')).toContain(
    "% Commit failed: pool size was changed by ann at TIME. Set or delete it again",
  );
  expect([live.values.pool.size, live.values.log.level]).toEqual([50, "info"]);
  await bob.say("set pool size 60; commit", "Commit complete");
  expect([live.values.pool.size, live.values.log.level]).toEqual([60, "warn"]);
});

test.each([
  ["delete upstream eu", "set upstream eu weight 2", "upstream eu was changed by ann"],
  ["set upstream eu weight 2", "delete upstream eu", "upstream eu weight was changed by ann"],
])("%s conflicts with a later %s", async (first, second, message) => {
  const { run, ann, bob } = await twoEditors();
  await run("settings set upstream eu host a.example");
  await ann.say(`${first}; save`, "Done");
  await bob.say(`${second}; save`, "Done");
  await ann.say("commit", "Commit complete");
  expect(await bob.run("commit", '"discard"')).toContain(message);
});

test("a failed commit leaves no other candidate dirty", async () => {
  const check = ({ pool }) => pool.size < 100 || Promise.reject(new Error("too many"));
  const { live, ann, bob } = await twoEditors({ check });
  expect(await ann.edit("set pool size 500; commit")).toBe("% Commit failed: check refused the values: too many\n");
  expect(await bob.edit("set log level warn; commit")).toBe("Commit complete\n");
  expect([live.values.pool.size, live.values.log.level]).toEqual([10, "warn"]);
  await ann.say("compare", "+ pool size 500");
});

test("one session's exit leaves another's edits alone", async () => {
  const { live, ann, bob } = await twoEditors();
  await ann.edit("set pool size 50");
  await bob.edit("set log level warn");
  await bob.run("exit discard");
  await bob.say("configure; set log level debug", "shop# ");
  bob.stream.destroy();
  await ann.edit("commit");
  expect([live.values.pool.size, live.values.log.level]).toEqual([50, "info"]);
});

test.each(["exit", "quit", "end", "..", "cache"])("leaving by %s asks first, if there are changes", async (way) => {
  const ann = await (await serveShop()).logIn("ann");
  await ann.edit("configure; set pool size 50");
  await ann.say(way, QUESTION);
  await ann.edit("");
  expect(await ann.edit("configure; compare")).toContain("+ pool size 50");
  await ann.say(way, QUESTION);
  await ann.say("y", "> ");
  expect(await ann.edit("configure; compare")).toBe("No differences\n");
  await ann.say(way, "> ");
});

test("a script cannot leave changes behind unawares", async () => {
  const { configure, live } = openShop();
  const left = "warning: changes to the settings were not committed\n";
  expect(await configure("set pool size 50", "end")).toMatchObject({
    code: 1,
    stderr: `shop: line 3: Cannot exit: configuration modified. Use "commit" or "exit discard"\n${left}`,
  });
  expect(await configure("set pool size 50", "exit discard")).toMatchObject({ code: 0, stderr: "" });
  expect(live.values.pool.size).toBe(10);
});

test("half a path is a mistake, and no context", async () => {
  expect((await openShop().configure("set pool")).stderr).toBe(
    "shop: line 2: incomplete command: expected size or idle-time\n",
  );
});

test("commit check changes nothing, discard drops the candidate, and rollback only loads it", async () => {
  const { configure, live } = openShop();
  expect((await configure("set pool size 50", "commit check", "discard", "compare")).stdout).toBe(
    "The check passed\nNo differences\n",
  );
  expect(live.values.pool.size).toBe(10);
  await configure("set pool size 50", "commit", "set pool size 60", "commit");
  expect((await configure("set log level warn", "rollback 1", "compare", "compare 2")).stdout).toBe(
    "- pool size 60\n+ pool size 50\n- pool size 10 (default)\n+ pool size 50\n",
  );
  expect(live.values.pool.size).toBe(60);
  await configure("rollback 2", "commit");
  expect(live.values.pool.size).toBe(10);
});

test("a one-shot run is pointed to the short way", async () => {
  expect((await openShop().run("configure set pool size 5")).stderr).toBe(
    'shop: "configure" needs a shell. For one change, use "settings set"\n',
  );
});

test("in a terminal the schema gives ?, TAB and errors, and Ctrl-D and Ctrl-Z ask first", async () => {
  const screen = openScreen(process.execPath, [MAIN], { rows: 60, env: { HOME: tempFolder(), STORE: newStore() } });
  const shows = (keys, ending) => {
    screen.type(keys);
    return screen.until((text) => text.endsWith(ending));
  };
  await shows("", "shop>");
  await shows("conf\r", "[edit]\nshop#");
  expect((await shows("set pool ?", "shop# set pool")) && (await screen.until("idle-time"))).toContain(
    "size: Connections",
  );
  await shows("s\t0\r", 'shop# set pool size 0\n                    ^\n% size: "0" must be at least 1\n[edit]\nshop#');
  await shows("set upstream europe\rset up\te\tw\t5\r", "shop# set upstream europe weight 5\n[edit]\nshop#");
  await shows("\x04", QUESTION.trim());
  await shows("\x03", "[edit]\nshop#");
  await shows("\x1a", QUESTION.trim());
  await shows("yes\r", "yes\nshop>");
  screen.type("\x04");
  expect((await screen.ended).exitCode).toBe(0);
});

test("? offers <cr> only where the line would run", async () => {
  const { configure } = openShop();
  const offers = async (words) => (await configure(`${words} ?`)).stdout.includes("<cr>");
  for (const words of ["set", "set pool", "set pool size", "set upstream", "delete"])
    expect(await offers(words), words).toBe(false);
  for (const words of ["set pool size 5", "set upstream eu", "delete pool"])
    expect(await offers(words), words).toBe(true);
});

test.each([
  "set db pasword hush",
  "set db pw hush",
  "set bd password hush",
  "ste db password hush",
  `set db password --escaped '"hush"'`,
])("the secret in %j cannot be recalled", async (line) => {
  const screen = openScreen(process.execPath, [MAIN], { rows: 60, env: { HOME: tempFolder(), STORE: newStore() } });
  await screen.until(/shop>$/);
  screen.type(`configure\r${line}\rhistory\r`);
  const text = await screen.until(/\d +configure\n[^#]*shop#$/);
  expect(text.slice(text.indexOf("shop# history"))).not.toContain("hush");
});
