import { command, t } from "bosun";
import { expect, test } from "vitest";
import { tempProject } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";

const read = (type, word) => command({ options: { x: type } }).parse([`--x=${word}`]).x;

test.each([
  ["string", "0042", "0042"],
  ["string", "", ""],
  ["int", "-7", -7],
  ["int", "+007", 7],
  ["int", "9007199254740991", 9007199254740991],
  ["number", "0.1", 0.1],
  ["number", "-.5", -0.5],
  ["number", "1.50e3", 1500],
  ["bigint", "9007199254740993", 9007199254740993n],
  ["boolean", "YES", true],
  ["boolean", "off", false],
  ["path", "../a b", "../a b"],
  ["url", "https://example.com/a?b", new URL("https://example.com/a?b")],
  ["date", "2028-02-29", new Date(Date.UTC(2028, 1, 29))],
  ["date", "2030-01-31 09:30+02:00", new Date(Date.UTC(2030, 0, 31, 7, 30))],
  ["date", "2030-01-31T09:30", new Date(2030, 0, 31, 9, 30)],
  ["date", "2030-01-31T09:30:00.123456+00:00", new Date("2030-01-31T09:30:00.123Z")],
  ["date", "2030-01-31T23:59:59.9999Z", new Date("2030-01-31T23:59:59.999Z")],
  ["date", "2030-01-31T09:30:00,5+01:00", new Date("2030-01-31T08:30:00.500Z")],
  ["date", "2030-01-31T09:30:00+0100", new Date("2030-01-31T08:30:00Z")],
  ["date", "2030-01-31 09:30:00 +0100", new Date("2030-01-31T08:30:00Z")],
  ["date", "2030-01-31 09:30:00 -0330", new Date("2030-01-31T13:00:00Z")],
  ["date", "2030-01-31 09:30:00+01", new Date("2030-01-31T08:30:00Z")],
  ["date", "2030-01-31 09:30:00 UTC", new Date("2030-01-31T09:30:00Z")],
  ["url", "tel:5551234", new URL("tel:5551234")],
  ["url", "sms:5551234?body=hi", new URL("sms:5551234?body=hi")],
  ["url", "mailto:ops@example.com", new URL("mailto:ops@example.com")],
  ["url", "redis://user:pass@example.com", new URL("redis://user:pass@example.com")],
  ["duration", ".5s", 500],
  ["duration", "1h 30m", 5_400_000],
  ["duration", "0", 0],
  ["duration", "1.1s", 1100],
  ["duration", "1h30m", 5_400_000],
  ["duration", "1w500ms", 604_800_500],
  ["json", '{"a":[1,null,"9007199254740993"]}', { a: [1, null, "9007199254740993"] }],
  ["json", "null", null],
  ["ipv4", "0.0.0.0", "0.0.0.0"],
  ["ipv4", "255.255.255.255", "255.255.255.255"],
  ["ipv6", "::ffff:192.0.2.1", "::ffff:192.0.2.1"],
  ["ipv6", "fe80::1%eth0", "fe80::1%eth0"],
  ["cidr", "192.0.2.0/24", "192.0.2.0/24"],
  ["cidr", "2001:db8::/128", "2001:db8::/128"],
  ["host", "db-1.example.com.", "db-1.example.com."],
  ["host", "::1", "::1"],
  ["port", "0", 0],
  ["port", "65535", 65535],
])("t.%s reads %j", (type, word, value) => {
  expect(read(t[type](), word)).toEqual(value);
});

const REFUSED = {
  int: ["", "-", "1.0", "1e3", "0x10", " 1", "12abc", "9007199254740993", "١"],
  number: ["", ".", "NaN", "Infinity", "1e999", "1e-999", "0x10", "1,5", "9007199254740993", "0.10000000000000000001"],
  bigint: ["", "1.0", "0x10", "1n"],
  boolean: ["", "y", "2", "truee"],
  path: ["", "a\0b"],
  url: ["", "example.com", "localhost:3000", "localhost:3000?x=1", "http://", "http://a\nb"],
  date: ["", "2030-02-30", "2030-13-01", "01/02/2030", "2030-01-31T25:00", "tomorrow"],
  duration: ["", "5", "-1s", "1x", "1s ", "s", "99999999999999w"],
  json: ["", "{a:1}", "[1,]", '{"id":9007199254740993}', "1e999"],
  ipv4: ["", "1.2.3", "1.2.3.4.5", "1.2.3.256", "1.2.3.", ".1.2.3", "01.2.3.4", "1.2.3.4 "],
  ipv6: ["", "1.2.3.4", "1::2::3", "[::1]", "12345::"],
  cidr: ["192.0.2.0", "192.0.2.0/33", "::/129", "192.0.2.0/024", "x/8"],
  host: ["", "-a", "a-", "a..b", "a b", "1.2.3.256", "a:80", "x".repeat(64)],
  port: ["-1", "65536", "http"],
};

test.each(Object.entries(REFUSED).flatMap(([type, words]) => words.map((word) => [type, word])))(
  "t.%s refuses %j",
  (type, word) => {
    expect(() => read(t[type](), word)).toThrow(expect.objectContaining({ code: "invalid-value", word }));
  },
);

test.each([
  ["date", "2030-02-30 09:30:00 +0100"],
  ["date", "2030-01-31T09:30+2500"],
  ["date", "2030-01-31T09:30+010"],
  ["date", "2030-01-31 09:30 CET"],
  ["duration", "1 30m"],
  ["duration", "1h 30"],
  ["duration", "1.5.5s"],
  ["url", "db:5432"],
])("t.%s refuses the near miss %j", (type, word) => {
  expect(() => read(t[type](), word)).toThrow(expect.objectContaining({ code: "invalid-value", word }));
});

test.each([
  ["user:pass@example.com", "user:***@example.com"],
  ["admin:p@ss@db:5432/main", "admin:***@db:5432/main"],
  ["https://user:pa/ss@example.com", "https://user:***@example.com"],
])("t.url refuses %j, and hides the password", (word, shown) => {
  expect(() => read(t.url(), word)).toThrow(`x: "${shown}" is not a URL`);
});

test("a choice keeps its type, and a near miss is pointed out", () => {
  expect(read(t.choice([0, 1]), "0")).toBe(0);
  expect(() => read(t.choice(["fast", "safe"]), "fsat")).toThrow(
    'x: "fsat" is not one of fast, safe. Did you mean "fast"?',
  );
});

test("a global pattern matches every time", () => {
  const pin = t.pattern(/^\d{4}$/g);
  expect([read(pin, "0042"), read(pin, "0042")]).toEqual(["0042", "0042"]);
  expect(() => read(pin, "42")).toThrow('x: "42" is not of the form /^\\d{4}$/g');
});

test.each([
  [t.int({ min: 1, max: 5 }), "5", 5, "6", "must be 1 to 5"],
  [t.number({ min: 0 }), "0", 0, "-0.1", "must be at least 0"],
  [t.bigint({ max: 9n }), "9", 9n, "10", "must be at most 9"],
  [t.port({ min: 1024 }), "1024", 1024, "1023", "must be at least 1024"],
  [t.string({ max: 2 }), "😀😀", "😀😀", "abc", "must be at most 2 characters"],
  [t.duration({ min: 1000 }), "1s", 1000, "999ms", "must be at least 1000ms"],
  [
    t.date({ min: new Date("2030-01-01") }),
    "2030-01-01",
    new Date("2030-01-01"),
    "2029-12-31",
    "must be at least 2030-01-01T00:00:00.000Z",
  ],
])("bounds include their ends (%#)", (type, good, value, bad, problem) => {
  expect(read(type, good)).toEqual(value);
  expect(() => read(type, bad)).toThrow(`x: "${bad}" ${problem}`);
});

test("JSON may nest 64 deep and no deeper", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  expect(JSON.stringify(read(t.json(), nested(64)))).toBe(nested(64));
  expect(() => read(t.json(), nested(65))).toThrow("nested deeper than 64");
  expect(() => read(t.json(), nested(50_000))).toThrow("nested deeper than 64");
});

test("brackets in a JSON string are not nesting", () => {
  expect(read(t.json(), `"\\"${"[".repeat(99)}"`)).toBe(`"${"[".repeat(99)}`);
});

test("a local time that the clocks skip is refused", async () => {
  const source = `import { program, t } from "bosun";
    await program({ name: "at", args: { when: t.date() }, run: ({ when }) => when.toJSON() }).main();`;
  const where = { cwd: tempProject({ "at.js": source }), env: { TZ: "Europe/Berlin" } };
  expect((await node(["at.js", "2030-03-31T03:30"], where)).stdout).toBe("2030-03-31T01:30:00.000Z\n");
  expect((await node(["at.js", "2030-03-31T02:30"], where)).stderr).toContain("no such day or time");
});

test("a secret that is out of bounds is told so", () => {
  const login = command({ args: { password: t.string({ secret: true, min: 8 }) } });
  expect(() => login.parse(["short"])).toThrow('password: "***" must be at least 8 characters');
});

test("a secret choice does not show its choices", () => {
  const enter = command({ args: { door: t.int() }, options: { pin: t.choice(["1234"], { secret: true }) } });
  expect(enter.parse(["1", "--pin=1234"]).pin).toBe("1234");
  expect(() => enter.parse(["1", "--pin=1"])).toThrow(/^pin: "\*\*\*" is not valid$/);
  expect(() => enter.parse(["--help"])).toThrow("usage: <door> [--pin <choice>]");
});

test("a refused URL does not show its password", () => {
  const fetch = command({ args: { from: t.url() } });
  expect(() => fetch.parse(["http://root:p@ss@bad host/"])).toThrow('"http://root:***@bad host/" is not a URL');
});
