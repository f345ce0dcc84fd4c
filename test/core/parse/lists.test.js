import { command, t } from "bosun";
import { expect, test } from "vitest";

const serve = command({
  options: {
    ports: t.port({ multiple: true, env: "PORTS" }),
    tags: t.string({ multiple: true, env: "TAGS", default: ["none"] }),
    title: t.string({ env: "TITLE" }),
  },
});

test.each([
  [{ PORTS: "80, 443" }, { ports: [80, 443] }],
  [{ TAGS: "a, b," }, { tags: ["a", "b"] }],
  [{ TAGS: " a b ,,\n\tc\n" }, { tags: ["a b", "c"] }],
  [{ TAGS: " , " }, { tags: ["none"] }],
  [{ TITLE: " a, b," }, { title: " a, b," }],
])("the variables %j give %j", (env, values) => {
  expect(serve.parse([], { env })).toMatchObject(values);
});

test("a word of argv is one item, as it is", () => {
  expect(serve.parse(["--tags", "a, b,"]).tags).toEqual(["a, b,"]);
});
