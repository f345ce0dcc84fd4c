import { lazy } from "../tree/lazy.js";
import type { App, Branch, NodeSpec } from "../tree/node.js";
import type { Params } from "../tree/param.js";
import type { Plugin } from "../tree/plugin.js";
import { canShare } from "./shared-options.js";

/** A group's children, with those that plugins have added. */
export type Added = Required<Pick<NodeSpec, "pluginCommands" | "displaced">> & {
  readonly commands: Record<string, Branch>;
};

/** What a program's plugins add to it. */
export interface Additions extends Pick<App, "plugins" | "hasHooks"> {
  readonly options?: Params;
  readonly added?: Added;
}

/** Each plugin applies once. */
export function gather(listed: readonly Plugin[], own: NodeSpec): Additions {
  const plugins = listed.filter((one, index) => listed.findIndex((other) => other.name === one.name) === index);
  const options: Record<string, Params[string]> = {};
  for (const { name, options: wanted, optionsGiveWay } of plugins) {
    for (const [key, option] of Object.entries(wanted ?? {})) {
      if (Object.hasOwn(options, key)) throw new TypeError(`plugin "${name}": another has the option "${key}"`);
      const rival = own.options?.[key];
      if (rival?.type && !optionsGiveWay && !canShare(rival, option))
        throw new TypeError(
          `plugin "${name}": the program has the option "${key}" too, with another type. Give both one`,
        );
      options[key] = option;
    }
  }
  const hasHooks = plugins.some((one) => one.options || one.config || one.context || one.before || one.after);
  return { plugins, options, hasHooks, added: addCommands(own, plugins) };
}

/** A group's own names win. Where both have a group of one name, the two are joined when that is first reached. */
function addCommands(own: NodeSpec, plugins: readonly Pick<Plugin, "name" | "commands">[]): Added {
  const commands = { ...own.commands } as Added["commands"];
  const aliases = Object.values(commands).flatMap((child) => child?.spec?.aliases ?? []);
  const pluginCommands = new Map(own.pluginCommands);
  const displaced = [...(own.displaced ?? [])];
  for (const { name, commands: wanted } of plugins) {
    for (const [key, theirs] of Object.entries((wanted ?? {}) as Added["commands"])) {
      const ours = Object.hasOwn(commands, key) ? commands[key] : undefined;
      if (!ours && !aliases.includes(key)) {
        commands[key] = theirs;
        pluginCommands.set(key, name);
        continue;
      }
      const warning = `the command "${key}" of the plugin "${name}" is left out, because its name is taken`;
      if (!ours?.spec || ours.kind === "command" || theirs.kind === "command") displaced.push(warning);
      else {
        const load = async (): Promise<Branch> =>
          (await import("./join.js")).join({ key, ours, theirs, warning }, (group, commands) =>
            addCommands(group, [{ name, commands }]),
          );
        commands[key] = lazy({ ...ours.spec, load }) as Branch;
      }
    }
  }
  return { commands, pluginCommands, displaced };
}
