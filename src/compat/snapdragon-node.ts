/** A node's type by name, by expression, or any of several. */
export type TypeTest = string | RegExp | readonly TypeTest[];

/** A node of a snapdragon syntax tree. Parsers add properties of their own. */
interface Node {
  [property: string]: unknown;
  type: string | null | undefined;
  val: unknown;
  nodes?: Node[];
  parent: Node | undefined;
  isScope?: boolean;
  readonly isNode: true;
  /** The parent's children, this node among them. */
  readonly siblings: Node[] | null;
  /** The position among the siblings, or -1. */
  index: number;
  /** The sibling before it, or else whatever comes before its parent. */
  readonly prev: Node | null;
  readonly next: Node | null;
  readonly first: Node | null;
  readonly last: Node | null;
  /** The nearest node that has `isScope`, or else the root. */
  readonly scope: Node;
  /** Adds a property that is not enumerable. `value` may be a descriptor with `get` or `set`. */
  define(name: string, value: unknown): this;
  /** Whether no node of the type "text" in it holds more than spaces. `test` judges those nodes instead. */
  isEmpty(test?: (node: Node) => boolean): boolean;
  push(child: Node): number;
  unshift(child: Node): number;
  pop(): Node | undefined;
  shift(): Node | undefined;
  /** Returns the removed child in a list, or null if the node has no parent that lists it. */
  remove(child: Node): Node[] | null;
  /** The first child of a type, or the child at a position. */
  find(type: TypeTest | number): Node | null | undefined;
  isType(type: TypeTest): boolean;
  hasType(type: TypeTest): boolean;
}

/** The type of the default export. It makes a node from a value and a type, or from an object of properties. */
export interface NodeConstructor {
  new (val: unknown, type: string, parent?: Node): Node;
  new (properties?: unknown, parent?: Node): Node;
  readonly prototype: Node;
  isNode(value: unknown): value is Node;
}

// Not a class: programs of this age inherit with `Node.call(this, …)`.
const Node = function Node(this: Node, val: unknown, second: unknown, third: unknown) {
  const type = typeof second === "string" ? second : null;
  hide(this, "parent", type === null ? second : third);
  hide(this, "isNode", true);
  hide(this, "expect", null);
  if (type === null && isRecord(val)) {
    for (const key of Object.keys(val)) if (!RESERVED.has(key)) this[key] = val[key];
  } else {
    this.type = type;
    this.val = val;
  }
} as unknown as NodeConstructor;

Node.isNode = (value): value is Node => isRecord(value) && value.isNode === true;

Object.assign(Node.prototype, {
  define(name, value) {
    if (typeof name !== "string") throw new TypeError("the name of a property must be a string");
    if (isAccessor(value)) Object.defineProperty(this, name, value);
    else hide(this, name, value);
    return this;
  },
  isEmpty(test) {
    if (Array.isArray(this.nodes)) return this.nodes.every((child) => Node.prototype.isEmpty.call(child, test));
    if (this.type !== "text") return true;
    return typeof test === "function" ? test(this) : typeof this.val !== "string" || !this.val.trim();
  },
  push(child) {
    return adopt(this, child).push(child);
  },
  unshift(child) {
    return adopt(this, child).unshift(child);
  },
  pop() {
    return this.nodes?.pop();
  },
  shift() {
    return this.nodes?.shift();
  },
  remove(child) {
    const { index } = checked(child);
    this.nodes ??= [];
    if (index === -1) return null;
    const at = this.nodes.indexOf(child);
    return at < 0 ? [] : this.nodes.splice(at, 1);
  },
  find(type) {
    if (!Array.isArray(this.nodes)) return null;
    return typeof type === "number" ? this.nodes[type] : this.nodes.find((child) => matches(child, type));
  },
  isType(type) {
    return matches(this, type);
  },
  hasType(type) {
    return Array.isArray(this.nodes) && this.nodes.some((child) => matches(child, type));
  },
} satisfies Partial<Node> & ThisType<Node>);

Object.defineProperties(Node.prototype, {
  siblings: readOnly("siblings", (node) => (node.parent ? node.parent.nodes : null)),
  index: {
    get(this: Node) {
      const { siblings } = this;
      if (!Array.isArray(siblings)) return -1;
      // Remembering the position keeps a walk with `next` linear.
      if (siblings[this.idx as number] !== this) this.idx = siblings.indexOf(this);
      return this.idx;
    },
    set(this: Node, index: number) {
      hide(this, "idx", index);
    },
  },
  prev: readOnly("prev", (node) => (node.siblings ? (node.siblings[node.index - 1] ?? node.parent?.prev) : null)),
  next: readOnly("next", (node) => (node.siblings ? (node.siblings[node.index + 1] ?? node.parent?.next) : null)),
  first: derived((node) => (node.nodes ? node.nodes[0] : null)),
  last: derived((node) => (node.nodes ? node.nodes.at(-1) : null)),
  scope: derived((node) => (node.isScope !== true && node.parent ? node.parent.scope : node)),
});

const RESERVED = new Set([...Object.getOwnPropertyNames(Node.prototype), "__proto__"]);

function derived(read: (node: Node) => unknown): PropertyDescriptor {
  return {
    get(this: Node) {
      return read(this);
    },
  };
}

function readOnly(name: string, read: (node: Node) => unknown): PropertyDescriptor {
  const set = (): never => {
    throw new Error(`node.${name} follows from the tree and cannot be set`);
  };
  return { ...derived(read), set };
}

function adopt(parent: Node, child: Node): Node[] {
  hide(checked(child), "parent", parent);
  parent.nodes ??= [];
  return parent.nodes;
}

function checked(node: Node): Node {
  if (!Node.isNode(node)) throw new Error("expected node to be an instance of Node");
  return node;
}

function matches(node: Node, type: TypeTest): boolean {
  if (typeof type === "string") return node.type === type;
  if (type instanceof RegExp) return type.test(node.type as string);
  if (Array.isArray(type)) return type.some((one) => matches(node, one));
  throw new TypeError("a type must be a string, an expression or a list of those");
}

function hide(node: Node, name: string, value: unknown): void {
  Object.defineProperty(node, name, { value, configurable: true, enumerable: false, writable: true });
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isAccessor(value: unknown): value is PropertyDescriptor {
  return isRecord(value) && (typeof value.get === "function" || typeof value.set === "function");
}

export type { Node };
export { Node as default };
