import type { Columns } from "../../support/text/columns.js";
import type { Context } from "./context.js";
import type { Inherited } from "./handler-types.js";
import type { Param, ParameterInfo, Settings } from "./param.js";
import type { Plugin } from "./plugin.js";
import type { GroupSpec, LazySpec, Listing, Program, ProgramSpec, Rule, ScopeSpec, Text } from "./spec.js";

// The tree as the layers above read it. The public types in spec.ts are opaque views of these.

export type ValueMap = Record<string, unknown>;

export interface Parameter extends ParameterInfo {
  // Settings come in every shape, which makes them slow to read. Those that each parse needs are copied here.
  readonly preset: unknown;
  readonly bare: unknown;
  readonly env: string | undefined;
  readonly separator: string | undefined;
  readonly deprecated: boolean | string | undefined;
  readonly param: Param;
  /** If a plugin and the program both declare it: their two declarations. */
  readonly twins?: readonly Parameter[];
}

/** What a scope runs around a handler. */
export type Hooks = Pick<ScopeSpec, "context" | "around">;

export interface NodeSpec extends Omit<GroupSpec, "run" | "text" | "rules" | "inherits" | "columns"> {
  readonly columns?: Columns;
  readonly inherits?: Inherited;
  /** Those that are spread into it and those that it inherits, outermost first, if they have anything to run. */
  readonly scopes?: readonly Hooks[];
  readonly rules?: readonly Rule[];
  readonly run?: (values: ValueMap, ctx: Context) => unknown;
  readonly text?: (result: unknown, values: ValueMap) => Text;
  /** Another executable, which gets every word after its name. */
  readonly external?: boolean;
  readonly file?: string | URL;
  /** What its help warns of: each command of a plugin's that lost its name here. */
  readonly displaced?: readonly string[];
  /** The children that plugins added, and which did. They cannot know its parameters, and so inherit none. */
  readonly pluginCommands?: ReadonlyMap<string, string>;
}

export interface Node {
  readonly kind: "command" | "group";
  readonly spec: NodeSpec;
  readonly args: readonly Parameter[];
  readonly options: readonly Parameter[];
  /** The args, then the options. */
  readonly parameters: readonly Parameter[];
  /** Options by every long name, and as they are usually typed: `--name` and `-n`. */
  readonly names: ReadonlyMap<string, Parameter>;
  readonly children: Readonly<Record<string, Branch>>;
  /** A child's name by each of its other names. */
  readonly aliases: ReadonlyMap<string, string>;
  /** The names of the children that are not lazy. */
  readonly eager: readonly string[];
}

export interface Lazy {
  readonly kind: "lazy";
  readonly spec: LazySpec;
  /** A cache, and the only part of a tree that is ever written to. */
  loaded?: Node;
}

export type Branch = Node | Lazy;

export interface App extends Program {
  readonly spec: Pick<
    ProgramSpec,
    "name" | "version" | "banner" | "keywords" | "abbreviations" | "askMissing" | "help" | "onError"
  >;
  readonly root: Node;
  /** Holds the built-in options and the plugins'. It stands above the root, so that every other name wins. */
  readonly base: Node;
  readonly plugins: readonly Plugin[];
  /** Whether any plugin has options for dispatch to resolve, or a hook for it to call. */
  readonly hasHooks: boolean;
}

const CHILDLESS: Pick<Node, "aliases" | "eager"> = { aliases: new Map(), eager: [] };

/** Compiles a definition. A wrong one throws. */
export function buildNode(kind: Node["kind"], spec: NodeSpec): Node {
  const fail = (problem: string): never => {
    const label = spec.name ?? spec.summary ?? Object.keys({ ...spec.args, ...spec.options, ...spec.commands });
    throw new TypeError(`${kind} "${label}": ${problem}`);
  };
  const args = buildParameters(spec.args, true, fail);
  const options = buildParameters(spec.options, false, fail);
  const children = (spec.commands ?? {}) as Node["children"];

  for (const arg of args) {
    if (arg.isFlag) fail(`the arg "${arg.key}" is a flag, which only an option can be`);
    if (spec.options && Object.hasOwn(spec.options, arg.key)) fail(`"${arg.key}" is both an arg and an option`);
  }
  if (args.length > 1) checkOrder(args, fail);
  if (spec.default !== undefined && !Object.hasOwn(children, spec.default)) {
    fail(`the default "${spec.default}" is not one of its commands`);
  }
  return {
    kind,
    spec,
    args,
    options,
    parameters: [...args, ...options],
    children,
    names: indexOptions(options, fail),
    ...(spec.commands ? indexChildren(children, spec.pluginCommands, fail) : CHILDLESS),
  };
}

/** The way a key is typed: `autoSave` is `auto-save`. */
export function spell(key: string): string {
  return key === key.toLowerCase() || key.length === 1 ? key : key.replace(/([a-z\d])([A-Z])/g, "$1-$2").toLowerCase();
}

/** What a branch says of itself: a lazy one's own words, over those of the module once it is loaded. */
export function listingOf(branch: Branch): Listing {
  return branch.kind === "lazy" && branch.loaded ? { ...branch.loaded.spec, ...branch.spec } : branch.spec;
}

function buildParameters(params: NodeSpec["args"] = {}, isArg: boolean, fail: (problem: string) => never): Parameter[] {
  return Object.entries(params).map(([key, param]) => {
    if (!param?.type) fail(`"${key}" is not a parameter. Call a type, as in t.string()`);
    const settings: Settings = param.settings;
    if (settings.separator !== undefined && !(settings.separator && settings.multiple))
      fail(`the separator of "${key}" needs \`multiple: true\`, and cannot be empty`);
    const wanted = isArg ? !(settings.optional || settings.raw) : settings.required === true;
    return {
      key,
      name: spell(key),
      short: settings.short ?? (key.length === 1 ? key : undefined),
      isArg,
      isFlag: param.type.absent !== undefined,
      required: wanted && settings.default === undefined,
      multiple: Boolean(settings.multiple || settings.raw),
      preset: settings.default === undefined ? param.type.absent : settings.default,
      bare: settings.bare,
      env: settings.env,
      separator: settings.separator,
      deprecated: settings.deprecated,
      type: param.type,
      settings,
      param,
    };
  });
}

function checkOrder(args: readonly Parameter[], fail: (problem: string) => never): void {
  args.reduce((previous, arg) => {
    if (!previous.multiple) {
      if (arg.required && !previous.required) fail(`the required arg "${arg.key}" follows an optional one`);
    } else if (previous.settings.raw || arg !== args.at(-1) || !arg.required || arg.multiple) {
      const advice = previous.settings.raw ? "" : ". Only one required arg can follow it";
      fail(`the arg "${arg.key}" follows "${previous.key}", which takes all further words${advice}`);
    }
    return arg;
  });
}

function indexOptions(options: readonly Parameter[], fail: (problem: string) => never): Node["names"] {
  const names = new Map<string, Parameter>();
  for (const option of options) {
    const { short, settings } = option;
    const all = [option.name, ...(settings.aliases ?? []), ...(settings.formerly ?? [])];
    if (all.some(isUntypable)) fail(`"${option.key}" has a name that cannot be typed`);
    all.push(`--${option.name}`);
    if (short !== undefined) {
      if (short.length !== 1 || short === "-") fail(`the short name of "${option.key}" is not one character`);
      all.push(`-${short}`);
    }
    for (const name of all) {
      if (names.has(name)) fail(`"${names.get(name)?.key}" and "${option.key}" are both named "${name}"`);
      names.set(name, option);
    }
  }
  return names;
}

// No regular expression here: compiling one would show in every program's start-up time.
function isUntypable(name: string): boolean {
  return !name || name[0] === "-" || name.includes("=") || name.includes(" ") || name === "__proto__";
}

// One pass: listing the keys of a very large group is slow.
function indexChildren(
  children: Node["children"],
  pluginCommands: NodeSpec["pluginCommands"],
  fail: (problem: string) => never,
): typeof CHILDLESS {
  const aliases = new Map<string, string>();
  const eager: string[] = [];
  for (const name in children) {
    const child = children[name];
    const spec = child?.spec ?? fail(`"${name}" is not a command, a group or a lazy one`);
    if (child?.kind !== "lazy") eager.push(name);
    if (!spec.aliases && !spec.formerly) continue;
    for (const alias of [...(spec.aliases ?? []), ...(spec.formerly ?? [])]) {
      if (!aliases.has(alias) && !Object.hasOwn(children, alias)) aliases.set(alias, name);
      else if (!pluginCommands?.has(name)) fail(`"${name}" has the alias "${alias}", which is taken`);
    }
  }
  return { aliases, eager };
}
