import { createRequire } from "node:module";
import { inherits } from "node:util";
import Node from "bosun/compat/snapdragon-node";
import { expect, test } from "vitest";
import { compare } from "./generate.js";

const Original = createRequire(import.meta.url)("snapdragon-node");

const TYPES = ["text", "text", "star", "brace"];
const GETTERS = ["siblings", "index", "prev", "next", "first", "last", "scope", "parent"];
const SIZE = 6;

function generate({ pick, below, chance, some }) {
  const val = () => pick(["", " ", "a", undefined]);
  const nodes = Array.from({ length: SIZE }, () =>
    chance(50) ? [val(), pick(TYPES)] : [{ type: pick(TYPES), val: val(), isScope: chance(20), index: 3, push: 1 }],
  );
  const type = () => pick([...TYPES, "none", /^t/, /r$/, ["star", /^b/], [], undefined]);
  const step = () => {
    const at = below(SIZE);
    return pick([
      // A child comes later in the list than its parent, so that there is no circle.
      [at, pick(["push", "push", "unshift"]), { child: at + 1 + below(SIZE - at) }],
      [at, pick(["push", "push", "unshift"]), { child: at + 1 + below(SIZE - at) }],
      [at, pick(["pop", "shift", "isEmpty"])],
      [at, "isEmpty", (node) => node.val === "a"],
      [at, "remove", { own: below(2) }],
      [at, pick(["find", "isType", "hasType"]), type()],
      [at, "find", below(3)],
      [at, "define", "extra"],
    ]);
  };
  return { nodes, steps: some(25, step) };
}

function observe(Class, input) {
  const nodes = input.nodes.map((args) => new Class(...args));
  const name = (value) => (Array.isArray(value) ? value.map(name) : Class.isNode(value) ? nodes.indexOf(value) : value);
  const results = input.steps.map(([at, method, given]) => {
    const node = nodes[at];
    let arg = given?.child === undefined ? given : nodes[given.child];
    if (given?.own !== undefined) arg = node.nodes?.filter((child) => child.parent === node)[given.own];
    if (given?.child !== undefined && arg?.parent?.nodes.includes(arg)) return "has a parent";
    try {
      return name(node[method](arg));
    } catch (error) {
      return error.name;
    }
  });
  const views = nodes.map((node) => GETTERS.map((getter) => name(node[getter])));
  return { results, views, keys: nodes.map((node) => Object.keys(node).filter((key) => key !== "idx")) };
}

test("generated trees behave as snapdragon-node's do", async () => {
  const seen = await compare({ count: 2000, original: Original, ours: Node, generate, observe });
  expect(seen.filter(({ views }) => views.some(([siblings]) => siblings?.length > 1)).length).toBeGreaterThan(100);
});

test("it has every member of the original", () => {
  expect(Object.getOwnPropertyNames(Node.prototype)).toEqual(Object.getOwnPropertyNames(Original.prototype));
});

test("removing another node's child removes nothing", () => {
  const [one, other] = ["one", "other"].map((type) => new Node({ type }));
  for (const parent of [one, other]) parent.push(new Node("a", "text"));
  expect(one.remove(other.first)).toEqual([]);
  expect(one.nodes).toHaveLength(1);
});

test("define() takes a getter, and keeps it out of JSON", () => {
  const node = new Node("*", "star").define("size", { get: () => 1 });
  expect([node.size, JSON.stringify(node)]).toEqual([1, '{"type":"star","val":"*"}']);
});

test("a link that follows from the tree cannot be set", () => {
  expect(() => Object.assign(new Node(), { next: null })).toThrow("node.next follows from the tree and cannot be set");
});

test("properties from JSON cannot replace the prototype", () => {
  expect(new Node(JSON.parse('{ "__proto__": {}, "type": "a" }')).isType("a")).toBe(true);
});

test("a constructor function can inherit from it", () => {
  function Star() {
    Node.call(this, "*", "star");
  }
  inherits(Star, Node);
  expect(new Star().isType("star")).toBe(true);
});
