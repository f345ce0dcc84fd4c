import { command, group, t } from "bosun";
import { expect, test, vi } from "vitest";
import { connect, serveOne, texts, toolkit } from "./connect.js";

const options = {
  name: t.string(),
  port: t.port(),
  big: t.bigint(),
  wait: t.duration(),
  day: t.date(),
  save: t.flag({ default: true }),
  verbose: t.count(),
  tags: t.string({ multiple: true }),
  data: t.json(),
  level: t.choice([1, 2]),
  pin: t.int({ secret: true }),
  trace: t.flag({ hidden: true }),
};

test("a handler gets the values that argv would give it", async () => {
  const run = vi.fn();
  const { go } = await serveOne({ options, run });
  await go({
    name: null,
    port: 80,
    big: "9007199254740993",
    wait: "90s",
    day: "2030-01-31",
    save: false,
    verbose: 3,
    tags: ["a,b", ""],
    data: { a: [null, "1"] },
    level: 2,
  });
  expect(run.mock.calls[0][0]).toEqual({
    port: 80,
    big: 9007199254740993n,
    wait: 90_000,
    day: new Date("2030-01-31T00:00:00Z"),
    save: false,
    verbose: 3,
    tags: ["a,b", ""],
    data: { a: [null, "1"] },
    level: 2,
    trace: false,
  });
});

test.each([
  [{ port: 70000 }, 'port: "70000" must be 0 to 65535'],
  [{ port: 1.5 }, 'port: "1.5" is not a port'],
  [{ wait: 5000 }, 'wait: "5000" is not a duration (such as 500ms, 90s or 1h30m)'],
  [{ pin: "12x" }, 'pin: "***" is not a whole number'],
  [{ name: 1.1 }, "name: must be a string, not a number"],
  [{ name: ["a"] }, "name: must be a single value, not a list, an object or null"],
  [{ name: "a\0" }, "name: must not hold a NUL character"],
  [{ big: 2 ** 53 }, "big: is too large for a JSON number to hold exactly. Give it as a string"],
  [{ prot: 1 }, 'unknown argument "prot". Did you mean "port"?'],
  [{ trace: true }, 'unknown argument "trace"'],
  [{ help: true }, 'unknown argument "help"'],
  [{ toString: 1 }, 'unknown argument "toString"'],
])("%j is refused, and the handler does not run", async (values, message) => {
  const run = vi.fn();
  const result = await (await serveOne({ options, run })).go(values);
  expect(result).toMatchObject({ isError: true, structuredContent: { error: { message, exitCode: 2 } } });
  expect(run).not.toHaveBeenCalled();
});

test("required values, rules and asynchronous types are checked", async () => {
  const user = t.custom({ name: "user", parse: async () => Promise.reject(new Error("no such user")) });
  const { go } = await serveOne({
    args: { id: t.int() },
    options: { a: t.flag(), b: t.flag(), user },
    rules: [{ conflicts: ["a", "b"] }],
    run() {},
  });
  expect(texts(await go({}))).toEqual(["incomplete command: missing <id>"]);
  expect(texts(await go({ id: 1, a: true, b: true }))).toEqual(["a and b cannot be used together"]);
  expect(texts(await go({ id: 1, user: "x" }))).toEqual(['user: "x" is not a valid user (no such user)']);
});

test("an optional arg cannot be skipped to give a later one", async () => {
  const args = { from: t.int({ optional: true }), to: t.int({ optional: true }) };
  const { go } = await serveOne({ args, run() {} });
  expect(texts(await go({ to: 2 }))).toEqual(["to cannot be given without from"]);
});

test.each(["--force", "force", "--", "help", "?", "drop"])("the value %j is only a value", async (word) => {
  const get = command({ mcp: true, args: { key: t.string() }, options: { force: t.flag() }, run: (values) => values });
  const db = group({ args: { name: t.string() }, commands: { get, drop: command({ run: () => "dropped" }) } });
  const { call } = await connect(toolkit({ db }, { keywords: true }));
  const { structuredContent } = await call("db_get", { name: word, key: word });
  expect(structuredContent).toEqual({ name: word, key: word, force: false });
});
