import type { Scanner } from "../parse/scanner.js";
import type { App, Parameter } from "../tree/node.js";
import type { Param, Settings } from "../tree/param.js";

// An option that both a plugin and the program declare has one value, which the program's type converts.

const TEXT_TYPES = ["string", "path", "pattern", "host"];

/** Whether each value of the program's option is one that the plugin's could have. */
export function canShare(own: Param<unknown, Settings>, theirs: Param<unknown, Settings>): boolean {
  if (!own.settings.multiple !== !theirs.settings.multiple) return false;
  const { name, choices } = own.type;
  if (theirs.type.choices) return choices?.every((choice) => theirs.type.choices?.includes(choice)) === true;
  const isText = choices ? choices.every((choice) => typeof choice === "string") : TEXT_TYPES.includes(name);
  return name === theirs.type.name || (isText && TEXT_TYPES.includes(theirs.type.name));
}

/** For each such pair on a scanner's path, what to resolve in place of either. The program's settings come first. */
export function sharedOptions({ base, plugins }: App, { nodes }: Scanner): Scanner["shared"] {
  let shared: Map<Parameter, Parameter> | undefined;
  for (const own of nodes.slice(1).flatMap((node) => node.options)) {
    const theirs = base.options.find(({ key }) => key === own.key);
    const plugin = theirs && plugins.find(({ options }) => options?.[own.key] === theirs.param);
    if (!plugin || plugin.optionsGiveWay || !canShare(own.param, theirs.param)) continue;
    const preset = own.preset ?? theirs.preset;
    const both = { ...own, twins: [own, theirs], env: own.env ?? theirs.env, preset };
    shared ??= new Map();
    for (const one of both.twins) shared.set(one, { ...both, required: one.required && preset === undefined });
  }
  return shared;
}
