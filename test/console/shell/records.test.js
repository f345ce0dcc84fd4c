import { command, program } from "bosun";
import { shell } from "bosun/shell";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const JOBS = [
  { id: 1, status: "failed", age: 10, host: "web-10", tags: ["a", "b"], owner: { userName: "ann" } },
  { id: 2, status: "done", age: 9, host: "web-2", tags: [], owner: { userName: "bo" } },
  { id: 3, status: "failed", age: 100, host: "Db", tags: ["b"], owner: null },
  { id: 4, status: "in doubt", host: "web-2", tags: [], at: new Date("2030-01-02") },
];

function run(line, result = () => JOBS, more = {}) {
  const app = program({ name: "app", plugins: [shell()], commands: { list: command({ run: result, ...more }) } });
  return invoke(app, "shell", { stdin: `list ${line}` });
}

async function* streamed() {
  yield* JOBS;
}

async function* endless() {
  for (let id = 1; ; id++) yield { id };
}

const idsOf = ({ stdout }) => stdout.split("\r\n").slice(1, -1).join(" ");

test("records stay records through the first filters", async () => {
  expect(await run("| where status failed | sort age:desc | fields id age | csv")).toMatchObject({
    code: 0,
    stdout: "id,age\r\n3,100\r\n1,10\r\n",
    stderr: "",
  });
});

test.each([
  ["where status failed", "1 3"],
  ["where status in doubt", "4"],
  ["where STATUS=failed", "1 3"],
  ["where -i status FAILED", "1 3"],
  ["where status != failed", "2 4"],
  ["where age > 9", "1 3"],
  ["where age<=10", "1 2"],
  ["where age 1e1", "1"],
  ["where age > -1", "1 2 3"],
  ["where age ''", "4"],
  ["where host ~ ^web", "1 2 4"],
  ["where host !~ 2$", "1 3"],
  ["where tags b", "1 3"],
  ["where tags != a", "2 3 4"],
  ["where owner.user-name bo", "2"],
  ["where at >= 2030-01-02", "4"],
  ["where status lost", ""],
  ["sort age", "2 1 3 4"],
  ["sort -r age", "3 1 2 4"],
  ["sort host", "3 2 4 1"],
  ["sort host,id:desc", "3 4 2 1"],
  ["sort age | head 2", "2 1"],
  ["sort age | tail 2", "3 4"],
])("%s, on a list and on a stream", async (filters, ids) => {
  for (const result of [() => JOBS, streamed]) {
    const outcome = await run(`| ${filters} | fields id | csv`, result);
    expect([outcome.stderr, idsOf(outcome)]).toEqual(["", ids]);
  }
});

test("numbers in text compare as numbers, exactly, and versions stay text", async () => {
  const values = ["10", "9007199254740993", "n/a", "9", "-2.5", "9007199254740992", "1.10", "1.1"];
  const rows = () => values.map((value, id) => ({ id, value }));
  expect(idsOf(await run("| sort value | fields id | csv", rows))).toBe("4 6 7 3 0 5 1 2");
  expect(idsOf(await run("| where value > 9007199254740992 | fields id | csv", rows))).toBe("1");
  expect(idsOf(await run("| where value 1.1 | fields id | csv", rows))).toBe("7");
});

test("a long list is sorted whole, and the command's own is left as it was", async () => {
  const rows = Array.from({ length: 1000 }, (_, index) => ({ id: (index * 7) % 1000 }));
  expect(idsOf(await run("| sort id | csv", () => rows))).toBe([...rows.keys()].join(" "));
  expect(rows[1]).toEqual({ id: 7 });
});

test.each([
  ["| where status failed | fields host id", "HOST    ID\nweb-10   1\nDb       3\n"],
  ["| where status failed | count", "2\n"],
  ["| count", "5\n"],
  ["| fields id | json", '[{"id":1},{"id":2},{"id":3},{"id":4}]\n'],
  ["| fields host | include Db", "Db\n"],
  ["| where id 1 | fields id tags | yaml", "- id: 1\n  tags:\n    - a\n    - b\n"],
  ["| where id 9 | yaml", "[]\n"],
])("list %s", async (line, stdout) => {
  expect(await run(line)).toMatchObject({ code: 0, stdout, stderr: "" });
});

test("a stream stays one, and head ends it", async () => {
  expect((await run("| where id > 5 | head 2 | json", endless)).stdout).toBe('{"id":6}\n{"id":7}\n');
  expect((await run("| csv | head 2", endless)).stdout).toBe("id\n1\n");
});

test("a list of words sorts without a field", async () => {
  expect((await run("| sort", () => new Set(["b10", "a", "b9"]))).stdout).toBe("a\nb9\nb10\n");
});

test("the command's text shows the records that are left, unless fields were chosen", async () => {
  const text = (jobs) => jobs.map(({ host }) => `on ${host}`);
  expect((await run("| where id 3", undefined, { text })).stdout).toBe("on Db\n");
  expect((await run("| where id 3 | fields id", undefined, { text })).stdout).toBe("ID\n 3\n");
});

test.each([
  ["| where stauts failed", 'unknown field "stauts". Did you mean "status"?'],
  ["| fields id colour", 'unknown field "colour": expected id, status, age, host, tags, owner, at'],
  ["| fields id | sort age", 'unknown field "age": expected id'],
  ["| sort __proto__", 'unknown field "__proto__"'],
  ["| where age > soon", '"age" holds numbers, and "soon" is not a number such as 5'],
  ["| where age =< 3", 'unknown operator in "=<"'],
  ["| where age >", "where takes a field and a value"],
  ["| where host ~ (", "is not a usable pattern"],
  ["| include a | sort id", "sort works on records, and after include there is only text. Put it earlier"],
  ["| csv | yaml", "yaml and csv are both formats. Choose one"],
])("list %s is refused", async (line, message) => {
  expect(await run(line)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("a result that is not records is named as the cause", async () => {
  expect((await run("| where a b", () => "text")).stderr).toContain("because the result is not records");
  expect((await run("| csv", () => Buffer.from("a"))).stderr).toContain("the result is bytes");
  expect((await run("| where a b", (_, ctx) => ctx.print("a"))).stderr).toContain("gave no records to filter");
});

test("a wrong field of a stream is doubted at its first record, and refused at its end", async () => {
  expect((await run("| where stauts failed", streamed)).stderr).toBe(
    'warning: the first record has no field "stauts", but has "status"\n' +
      'app: line 1: unknown field "stauts". Did you mean "status"?\n',
  );
});

test("a field within a field that the first record of a stream lacks is not doubted", async () => {
  async function* labelled() {
    yield* [{ labels: {} }, { labels: { a: 1 } }];
  }
  expect(await run("| where labels.a 1 | count", labelled)).toMatchObject({ stdout: "1\n", stderr: "" });
});

test("sort holds only so much of a stream", async () => {
  async function* heavy() {
    for (;;) yield { id: "x".repeat(100_000) };
  }
  expect(await run("| sort id", heavy)).toMatchObject({
    code: 1,
    stdout: "",
    stderr: "app: line 1: sort holds at most 16 MiB of a stream. Narrow it first, as with where\n",
  });
});
