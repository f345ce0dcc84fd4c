import { program, t } from "bosun";
import { invoke } from "bosun/testing";
import { expect, test } from "vitest";

const printed = async (result, line = "", text = undefined) =>
  (await invoke(program({ name: "app", run: () => result, text }), line)).stdout;

test.each([
  [undefined, ""],
  [null, ""],
  ["", ""],
  [[], ""],
  ["done", "done\n"],
  ["done\n", "done\n"],
  [0, "0\n"],
  [false, "false\n"],
  [["a", "b"], "a\nb\n"],
  [new Date(0), "1970-01-01T00:00:00.000Z\n"],
  [new Error("down"), "Error: down\n"],
  [{ reason: new Error("down") }, "reason: Error: down\n"],
  [Buffer.from("raw"), "raw"],
  [
    { name: "eth0", up: true, tags: ["a", "b"], peer: { id: 1 } },
    'name: eth0\nup:   true\ntags: a, b\npeer: {"id":1}\n',
  ],
  [new Map([["a", 1]]), "a: 1\n"],
  [new Set(["a", "b"]), "a\nb\n"],
  [new Map([["a", { id: 1 }]]).values(), "ID\n 1\n"],
  [Promise.resolve("later"), "later\n"],
])("the result %o prints %j", async (result, stdout) => {
  expect(await printed(result)).toBe(stdout);
});

test("records make a table, with numbers to the right and wide characters aligned", async () => {
  const rows = [
    { hostName: "東京", load: 5 },
    { hostName: "db", load: 12345, note: "full" },
  ];
  expect(await printed(rows)).toBe("HOST NAME   LOAD  NOTE\n東京           5\ndb         12345  full\n");
});

test("neither a cell nor a key carries control codes", async () => {
  expect(await printed([{ "a\x07": "\x1b[2J\n\u202e" }])).toBe("A\\u0007\n\\u001b[2J\\n\\u202e\n");
  expect(await printed({ "a\r": "\x9b" })).toBe("a\\r: \\u009b\n");
});

test("text gets the result and the values", async () => {
  const app = program({
    name: "app",
    args: { unit: t.string() },
    run: () => 5,
    text: (size, { unit }) => `${size} ${unit}`,
  });
  expect(await invoke(app, "kB")).toEqual({ code: 0, stdout: "5 kB\n", stderr: "", value: 5 });
});

test("a list from text is escaped lines and tables", async () => {
  const text = ({ host, ports }) => [`Ports of ${host}:`, "", ports, "End"];
  const result = { host: "db\x1b[2J\n", ports: [{ port: 22 }, { port: 5432 }] };
  expect(await printed(result, "", text)).toBe("Ports of db\\u001b[2J\\n:\n\nPORT\n  22\n5432\nEnd\n");
});

test("a list from text is lines for each item of a stream too", async () => {
  async function* hosts() {
    yield { host: "a\x07" };
    yield { host: "b" };
  }
  expect(await printed(hosts(), "", ({ host }) => [host, "-"])).toBe("a\\u0007\n-\nb\n-\n");
});

test("a string and undefined do not go through text", async () => {
  expect(await printed("as is", "", () => "changed")).toBe("as is\n");
  expect(await printed(undefined, "", () => "changed")).toBe("");
});
