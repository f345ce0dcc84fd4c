import { buildBase, parseCommand } from "../parse/parse.js";
import { checkTree } from "../tree/check.js";
import type { Inheritance, NewMembers, Part, Scope } from "../tree/handler-types.js";
import { lazy } from "../tree/lazy.js";
import { type App, buildNode, type NodeSpec } from "../tree/node.js";
import type { Params, Values } from "../tree/param.js";
import type { Plugin } from "../tree/plugin.js";
import { defineScope, type ScopeDefinition, type Written, withScopes } from "../tree/scopes.js";
import type * as Api from "../tree/spec.js";
import { t } from "../tree/types.js";
import { type Additions, gather } from "./gather.js";
import { runOnce } from "./one-shot.js";
import { ProcessCaller, processArguments, Surroundings } from "./process.js";

type None = Record<never, never>;

const NO_PLUGINS: Additions = { plugins: [], hasHooks: false };

/** Defines a command. The values of its handler are inferred from `args`, `options` and `inherits`. */
export function command<
  A extends Params = None,
  O extends Params = None,
  const I extends Inheritance = None,
  R = unknown,
  const L extends Api.Rules<A, O, I> = Api.Rules<A, O, I>,
>(spec: Api.CommandSpec<A, O, I, R, L>): Api.Command<Values<A, O>> {
  const node = buildNode("command", withScopes(spec as Written));
  const parse: Api.Command["parse"] = (argv, options) => parseCommand(node, argv, options);
  return Object.assign(node, { parse }) as unknown as Api.Command<never>;
}

/** Defines a group of commands. Its args and options reach the commands below it. */
export function group<
  A extends Params = None,
  O extends Params = None,
  const I extends Inheritance = None,
  R = unknown,
  const L extends Api.Rules<A, O, I> = Api.Rules<A, O, I>,
>(spec: Api.GroupSpec<A, O, I, R, L>): Api.Child {
  const node = buildNode("group", withScopes(spec as Written));
  if (node.parameters.length) checkTree(node, [], spec.name ?? "", false);
  return node;
}

/** Defines what a group shares with the commands below it: parameters, members of `ctx`, and a wrapper. */
export function scope<
  A extends Params = None,
  O extends Params = None,
  const I extends Inheritance = None,
  M extends NewMembers | undefined | void = undefined,
>(
  spec: Api.ScopeSpec<A, O, I, M>,
): Scope<A, O, { args: Part<I, "args">; options: Part<I, "options">; members: Part<I, "members"> & Api.MembersOf<M> }> {
  return defineScope(spec as ScopeDefinition) as never;
}

/** A group of the modules in a folder, with its subfolders as groups. Each level is read when it is reached. */
export function folder(path: string | URL, listing: Api.Listing = {}): Api.Child {
  return lazy({ ...listing, load: async () => (await import("./folder.js")).readFolder(path) });
}

/**
 * A command that runs another executable, as git does: `pm install` runs `pm-install`. As a group's `catchAll`,
 * it runs whichever one the word names.
 */
export function external(spec: Api.Listing & { readonly file?: string | URL } = {}): Api.Child {
  const preload = (): Promise<typeof import("./external.js")> => import("./external.js");
  const run: NodeSpec["run"] = async ({ words }, ctx) =>
    (await preload()).runExternal(words as string[], spec.file, ctx);
  const args = { words: t.string({ raw: true }) };
  return buildNode("command", { ...spec, external: true, args, run: Object.assign(run, { preload }) });
}

/** Defines a plugin. The values of its options are inferred for its hooks. */
export function plugin<O extends Params = None>(spec: Plugin<O>): Plugin {
  return spec as Plugin;
}

/** Defines a program: the root of a tree, which can run. */
export function program<
  A extends Params = None,
  O extends Params = None,
  R = unknown,
  I extends Inheritance = None,
  const L extends Api.Rules<A, O, I> = Api.Rules<A, O, I>,
>(spec: Api.ProgramSpec<A, O, R, I, L>): Api.Program {
  const { name, version } = spec;
  const own = withScopes(spec as Written, true);
  const { plugins, added, options, hasHooks } = spec.plugins ? gather(spec.plugins, own) : NO_PLUGINS;
  const general: Record<string, Params[string]> = { ...options, json: t.flag({ help: "Print the result as JSON" }) };
  if (version !== undefined) general.version ??= t.flag({ help: "Show the version" });

  const isGroup = spec.commands || spec.catchAll || !spec.run || added?.pluginCommands?.size;
  const root = buildNode(isGroup ? "group" : "command", added ? { ...own, ...added } : own);
  if (root.eager.length || spec.catchAll || own.rules) checkTree(root, [], name, true);
  const app: App = {
    name,
    version,
    spec,
    root,
    base: buildBase(general),
    plugins,
    hasHooks,
    run: async (argv, io = {}) => (await runOnce(app, argv, new Surroundings(io))).code,
    async main(argv = processArguments()) {
      const caller = new ProcessCaller(name);
      await caller.finish(await runOnce(app, argv, caller));
    },
  };
  for (const one of plugins) one.listed?.(app);
  return app;
}
