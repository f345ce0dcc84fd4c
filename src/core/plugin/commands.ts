import { load } from "../parse/load.js";
import { routeOf } from "../parse/route.js";
import { internalsOf } from "../run/context.js";
import type { Context } from "../tree/context.js";
import { type App, type Branch, listingOf, type Node } from "../tree/node.js";
import type { ParameterInfo } from "../tree/param.js";
import type { Route } from "../tree/plugin.js";
import type { Listing, Program, Text } from "../tree/spec.js";

/** A group or a command, at one place in a program's tree. Until a lazy one has loaded, only its listing is known. */
export interface CommandInfo {
  readonly kind: "command" | "group" | "external" | "lazy";
  /** Its key in its group. The root and a catch-all have none. */
  readonly name: string | undefined;
  readonly path: readonly string[];
  readonly route: Route;
  /** Its path as text, with a catch-all's first arg standing for the word that it catches: `host <name> ping`. */
  readonly title: string;
  readonly parent: CommandInfo | undefined;
  /** The name of the plugin that put it in the root. It then inherits none of the program's parameters. */
  readonly plugin: string | undefined;
  /** Whether it was defined with `lazy`, loaded or not. */
  readonly isLazy: boolean;
  /** What its author wrote. A lazy one's listing stands over its module's. */
  readonly definition: Definition;
  /** Its own, the hidden ones included. */
  readonly args: readonly ParameterInfo[];
  readonly options: readonly ParameterInfo[];
  readonly children: readonly CommandInfo[];
  readonly catchAll: CommandInfo | undefined;
  child(name: string): CommandInfo | undefined;
  /** Loads it, if it is lazy. */
  load(): Promise<void>;
}

/** The settings of a command as its author wrote them, which a plugin reads from `CommandInfo.definition`. */
export interface Definition extends Listing {
  readonly description?: string;
  /** In a group, the name of the command that runs when none is named. */
  readonly default?: string;
  /** On the root: whether options may be named without dashes. */
  readonly keywords?: boolean;
  readonly run?: (values: Record<string, unknown>, ctx: Context) => unknown;
  readonly text?: (result: unknown, values: Record<string, unknown>) => Text;
}

/** The root of a program's tree. */
export function rootOf(program: Program): CommandInfo {
  const app = program as App;
  return new Place(app, app.root);
}

/** The command that is running. */
export function commandOf(ctx: Context): CommandInfo {
  const route = routeOf(internalsOf(ctx).resolution.scanner);
  return route.reduce((place, step) => stepFrom(place, step) as CommandInfo, rootOf(ctx.program));
}

/** The command at the end of a route, loaded, if the program has one there. */
export async function commandAt(program: Program, route: Route): Promise<CommandInfo | undefined> {
  let place: CommandInfo | undefined = rootOf(program);
  for (const step of route) {
    place &&= stepFrom(place, step);
    await place?.load();
  }
  return place;
}

function stepFrom(place: CommandInfo, step: Route[number]): CommandInfo | undefined {
  return step === null ? place.catchAll : place.child(step);
}

/** @internal */
export class Place implements CommandInfo {
  readonly route: Route;
  readonly path: readonly string[];

  constructor(
    readonly app: App,
    readonly branch: Branch,
    readonly parent: Place | undefined = undefined,
    readonly name: string | undefined = undefined,
  ) {
    this.route = parent ? [...parent.route, name ?? null] : [];
    this.path = this.route.filter((step) => step !== null);
  }

  get node(): Node | undefined {
    return this.branch.kind === "lazy" ? this.branch.loaded : this.branch;
  }
  /** The loaded nodes from the base down to this one. */
  get nodes(): Node[] {
    return [...(this.parent?.nodes ?? [this.app.base]), ...(this.node ? [this.node] : [])];
  }
  get title(): string {
    return this.parent ? `${this.parent.title} ${this.name ?? `<${this.args[0]?.name ?? "command"}>`}`.trimStart() : "";
  }
  get kind(): CommandInfo["kind"] {
    return this.node?.spec.external ? "external" : (this.node?.kind ?? "lazy");
  }
  get plugin(): string | undefined {
    return this.name === undefined ? undefined : this.parent?.node?.spec.pluginCommands?.get(this.name);
  }
  get isLazy(): boolean {
    return this.branch.kind === "lazy";
  }
  get definition(): Definition {
    return listingOf(this.branch);
  }
  get args(): readonly ParameterInfo[] {
    return this.node?.args ?? [];
  }
  get options(): readonly ParameterInfo[] {
    return this.node?.options ?? [];
  }
  get children(): Place[] {
    return Object.entries(this.node?.children ?? {}).map(([name, child]) => new Place(this.app, child, this, name));
  }
  get catchAll(): Place | undefined {
    const branch = this.node?.spec.catchAll as Branch | undefined;
    return branch && new Place(this.app, branch, this);
  }

  child(name: string): Place | undefined {
    const children = this.node?.children ?? {};
    return Object.hasOwn(children, name) ? new Place(this.app, children[name] as Branch, this, name) : undefined;
  }

  async load(): Promise<void> {
    const { parent } = this;
    if (parent) await load(this.branch, this.name ?? "*", { nodes: parent.nodes, path: [...parent.path] });
  }
}
