import { buildBase, parseCommand } from "../parse/parse.js";
import { checkTree } from "../tree/check.js";
import { lazy } from "../tree/lazy.js";
import { type App, buildNode, type Lazy, type NodeSpec } from "../tree/node.js";
import type { Params, Values } from "../tree/param.js";
import type { Plugin } from "../tree/plugin.js";
import type * as Api from "../tree/spec.js";
import { t } from "../tree/types.js";
import { runOnce } from "./one-shot.js";
import { ProcessCaller, processArguments, Surroundings } from "./process.js";

type None = Record<never, never>;

/** What a program's plugins add to it. */
interface Additions
  extends Pick<App, "plugins" | "hasHooks">,
    Pick<NodeSpec, "commands" | "pluginCommands" | "options"> {}

const NO_PLUGINS: Additions = { plugins: [], hasHooks: false };

/** Defines a command. The values of its handler are inferred from `args`, `options` and `inherits`. */
export function command<A extends Params = None, O extends Params = None, I extends Api.Inherited = None, R = unknown>(
  spec: Api.CommandSpec<A, O, I, R>,
): Api.Command<Values<A, O>> {
  const node = buildNode("command", spec as NodeSpec);
  const parse: Api.Command["parse"] = (argv, options) => parseCommand(node, argv, options);
  return Object.assign(node, { parse }) as unknown as Api.Command<never>;
}

/** Defines a group of commands. Its args and options reach the commands below it. */
export function group<A extends Params = None, O extends Params = None, I extends Api.Inherited = None, R = unknown>(
  spec: Api.GroupSpec<A, O, I, R>,
): Api.Child {
  const node = buildNode("group", spec as NodeSpec);
  if (node.parameters.length) checkTree(node, [], spec.name ?? "", false);
  return node;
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
export function program<A extends Params = None, O extends Params = None, R = unknown>(
  spec: Api.ProgramSpec<A, O, R>,
): Api.Program {
  const { name, version } = spec;
  const { plugins, commands, pluginCommands, options, hasHooks } = spec.plugins
    ? gather(spec.plugins, spec.commands)
    : NO_PLUGINS;
  const general: Record<string, Params[string]> = { ...options, json: t.flag({ help: "Print the result as JSON" }) };
  if (version !== undefined) general.version ??= t.flag({ help: "Show the version" });

  const isGroup = spec.commands || spec.catchAll || !spec.run || pluginCommands?.size;
  const root = buildNode(
    isGroup ? "group" : "command",
    (commands ? { ...spec, commands, pluginCommands } : spec) as NodeSpec,
  );
  if (root.eager.length || spec.catchAll || spec.rules) checkTree(root, [], name, true);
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
  return app;
}

/** Each plugin applies once, and its commands give way to the program's own names. */
function gather(listed: readonly Plugin[], own: NodeSpec["commands"]): Additions {
  const plugins = listed.filter((one, index) => listed.findIndex((other) => other.name === one.name) === index);
  const commands = { ...own };
  const aliases = Object.values(commands).flatMap((child) => (child as Lazy)?.spec?.aliases ?? []);
  const pluginCommands = new Map<string, string>();
  const options = {};
  for (const one of plugins) {
    for (const key in one.options) {
      if (Object.hasOwn(options, key)) throw new TypeError(`plugin "${one.name}": another has the option "${key}"`);
    }
    Object.assign(options, one.options);
    for (const [key, child] of Object.entries(one.commands ?? {})) {
      if (aliases.includes(key) || Object.hasOwn(commands, key)) continue;
      commands[key] = child;
      pluginCommands.set(key, one.name);
    }
  }
  const hasHooks = plugins.some((one) => one.options || one.config || one.context || one.before || one.after);
  return { plugins, commands, pluginCommands, options, hasHooks };
}
