import { readFileSync } from "node:fs";
import { t } from "bosun";
import { expect, test } from "vitest";
import { z } from "zod";
import { tempFolder } from "../../helpers/files.js";
import { openShop, serveShop, storedIn } from "./rig.js";
import { SCHEMA } from "./shop.js";

const schema = {
  ...SCHEMA,
  motd: t.string(),
  tags: t.string({ multiple: true, default: ["a"] }),
  rule: t.json(),
  quota: t.map(t.int()),
};
const load = (shop, stdin, words = "") => shop.run(`settings load - ${words}`, { stdin });

test.each([
  ["motd", '"a\\nb"', "a\nb"],
  ["tags", '["a\\nb"]', ["a\nb"]],
  ["quota", '{"a\\nb":1}', { "a\nb": 1 }],
])("set takes the --escaped value of %s that show prints", async (name, json, value) => {
  const [short, long] = [openShop({ schema }), openShop({ schema })];
  await short.run(["settings", "set", name, "--escaped", json]);
  await long.configure((await short.run("settings show --export")).stdout, "commit");
  expect([short.live.values[name], long.live.values[name]]).toEqual([value, value]);
});

test.each([
  ["motd --escaped hush", "motd: expected JSON after --escaped"],
  ["motd hello --escaped 1", "motd takes either a value or --escaped"],
  ["tags a --escaped []", "tags takes either a value or --escaped"],
  ["pool size --escaped 0", 'pool size: "0" must be at least 1'],
  ["pool size", "incomplete command: missing <size> (Connections)"],
])("set %s is refused", async (words, message) => {
  const { code, stderr } = await openShop({ schema }).run(`settings set ${words}`);
  expect([code, stderr.split("\n")[0]]).toEqual([2, `shop: ${message}`]);
});

test.each(["", "two words", "-x", "--for", "~/a", "# no; comment | ?", `"it's" \\`, "a\nb\x1b[0m", "“curly”", "***"])(
  "what show exports, load reads back: %j",
  async (motd) => {
    const source = openShop({ schema });
    await source.run(["settings", "set", "motd", "--", motd]);
    await source.configure(
      "set tags --empty",
      "set upstream eu",
      "set upstream us weight 2",
      'set rule \'{"a": "b c"}\'',
      "set quota a=1",
      "commit",
    );
    const { values } = storedIn(source.store);
    expect(Object.keys(values)).toHaveLength(7);
    const exports = [
      await source.run("settings show --export"),
      await source.run("settings show --json"),
      await source.configure("show"),
    ];
    for (const text of [...exports.map(({ stdout }) => stdout), readFileSync(source.store, "utf8")]) {
      expect(text).not.toContain("\x1b");
      const copy = openShop({ schema });
      expect((await load(copy, text)).stderr).toBe("");
      expect(storedIn(copy.store).values).toEqual(values);
    }
  },
);

test("a masked secret keeps the present one, and is never stored as stars", async () => {
  const source = openShop();
  await source.configure("set db password hunter2", "set db url https://me:hunter3@db/", "commit");
  const { stdout } = await source.run("settings show --export");
  expect(await load(source, stdout)).toMatchObject({ stdout: "Nothing has changed\n", stderr: "" });
  expect((await source.configure(stdout, "compare")).stdout).toBe("No differences\n");

  const other = openShop();
  expect((await load(other, stdout)).stderr).toBe(
    "warning: db password is masked in the file, and is left as it was\nwarning: db url is masked in the file, and is left as it was\n",
  );
  expect((await other.run("settings set db password ***")).stderr).toContain("*** only hides a secret");
  expect(other.live.values.db).toEqual({});
});

test("load replaces the candidate, or with --merge adds to it", async () => {
  const cwd = tempFolder({ "new.txt": "set pool size 20\ndelete upstream eu" });
  const { run } = openShop();
  await run("settings load -", { stdin: '{ "log": { "level": "warn" }, "upstream": { "eu": {} } }' });
  const compared = async (words) =>
    (await run("shell", { cwd, stdin: `configure\nload new.txt ${words}\ncompare` })).stdout;
  expect(await compared("--merge")).toBe("- upstream eu\n- pool size 10 (default)\n+ pool size 20\n");
  expect(await compared("")).toContain("- log level warn\n+ log level info (default)\n");
});

test.each([
  ["a byte-order mark and CRLF", "\ufeff# saved\r\n\r\nset pool size 20\r\n"],
  ["UTF-16", Buffer.from("\ufeffset pool size 20\r\n", "utf16le")],
  ["capitals, tabs and a no-break space", "  SET Pool\tSize\u00a020  # why\n\x1a"],
  ["JSON with a comment", '// saved\n{ "pool": { "size": 20, }, }'],
])("a file with %s loads", async (_, text) => {
  const shop = openShop();
  expect((await load(shop, text)).stderr).toBe("");
  expect(shop.live.values.pool.size).toBe(20);
});

test.each([
  ["set log level warn\nset pool size 0", 'stdin:2: pool size: "0" must be at least 1'],
  ["set pool sise 5", 'stdin:1: unknown setting "pool sise". Did you mean "pool size"?'],
  ["set pool", 'stdin:1: "pool" holds settings, and takes no value'],
  ["set pool size", "stdin:1: pool size needs a value"],
  ["set db password two words", "stdin:1: db password takes one value. Put text with spaces in quotes"],
  [
    "set pool size 5 --for 1m",
    'stdin:1: pool size: a file takes no options. Put a value that starts with "--" in quotes',
  ],
  ["set log level “warn”", "stdin:1: “ is a curly quote (U+201C). Only straight ones, \" and ', quote a word"],
  ["set db password a | b", 'stdin:1: put a value with "|" or "&" in quotes'],
  ["set db password a &", 'stdin:1: put a value with "|" or "&" in quotes'],
  ["set db password --escaped hunter2", "stdin:1: db password: expected JSON after --escaped"],
  ["delete pool size 5", "stdin:1: pool size: a file can delete only a whole setting"],
  ["pool:\n  size: 5", 'stdin:1: expected a line that starts with "set" or "delete"'],
  ['{ "pool": { "size": "many" } }', 'stdin: pool size: "many" is not a whole number'],
  ['{ "pool": { "sise": 5 } }', 'stdin: unknown setting "pool sise". Did you mean "pool size"?'],
  ['{\n"pool" 5 }', 'stdin:2: expected ":"'],
  ["[1]", 'stdin: expected an object of settings, or the list that "show --json" gives'],
  ["\n", "stdin: it is empty"],
])("%j is refused, and changes nothing", async (text, message) => {
  const shop = openShop();
  expect(await load(shop, text)).toMatchObject({ code: 2, stderr: `shop: ${message}\n` });
  expect(shop.live.values.log.level).toBe("info");
});

test("a remote operator cannot load the host's files", async () => {
  const { logIn, store } = await serveShop();
  expect(await (await logIn("ann")).edit(`configure; load ${store}`)).toContain(
    "the host's files cannot be named from here",
  );
});

test("a list that is set twice is refused, since the first items would be lost", async () => {
  const { run, live } = openShop();
  const { stderr } = await run("settings load -", { stdin: "set allow 10.0.0.0/8\nset allow 10.1.0.0/16\n" });
  expect([stderr, live.values.allow]).toEqual([
    "shop: stdin:2: allow is set twice. Put all its items on one line\n",
    [],
  ]);
});

test.each([
  [{ size: null }, "size: expected a single value, not null"],
  [{ size: [1, 2] }, "size: expected a single value, not a list"],
  [{ size: { most: 2 } }, "size: expected a single value, not an object"],
  [{ release: 1.1 }, "release: put the text in quotes"],
  [{ quota: ["ann"] }, "quota: expected an object of keys and values"],
])("the shape of %j is refused", async (values, message) => {
  const shop = openShop({ schema: { size: t.int(), release: t.string(), quota: t.map(t.int()) } });
  expect(await load(shop, JSON.stringify(values))).toMatchObject({ code: 2, stderr: `shop: stdin: ${message}\n` });
});

test("the default of a map is shown as it would be typed", async () => {
  const { run } = openShop({ schema: { wait: t.map(t.duration(), { default: { read: 5000, write: 60_000 } }) } });
  expect((await run("settings show --export")).stdout).toBe("# wait read=5s write=1m (default)\n");
});

test("maps, sizes and Zod types are exported, loaded and read back from the store", async () => {
  const schema = {
    body: t.bytes({ default: 1000 }),
    quota: t.map(t.bytes()),
    keys: t.map(t.string(), { secret: true }),
    replicas: t.schema(z.number().min(1).default(2)),
    tags: t.schema(z.string().transform((text) => text.split("+"))),
  };
  const [one, other] = [openShop({ schema }), openShop({ schema })];
  for (const line of ["body 2MiB", "quota ann=1kB", "tags a+b"]) await one.run(`settings set ${line}`);
  const { stdout } = await one.run("settings show --export");
  expect(stdout).toBe(
    "set body 2MiB\nset quota ann=1kB\n# keys --empty (default)\n# replicas 2 (default)\nset tags a+b\n",
  );
  await other.run("settings load -", { stdin: stdout });
  const { live } = openShop({ schema, store: other.store });
  await live.open();
  expect(live.values).toEqual({ body: 2_097_152, quota: { ann: 1000 }, keys: {}, replicas: 2, tags: ["a", "b"] });
});
