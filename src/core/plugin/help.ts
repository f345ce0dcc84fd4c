import { outline } from "../help/outline.js";
import { parametersOf, rulesOf } from "../help/parameters.js";
import { Scanner } from "../parse/scanner.js";
import type { Outline } from "../tree/help.js";
import type { ParameterInfo } from "../tree/param.js";
import type { Rule } from "../tree/spec.js";
import type { CommandInfo, Place } from "./commands.js";

/** What the help of a command says, as data. Nothing that is hidden is in it. */
export interface CommandHelp extends Outline {
  /** Its own and those that it inherits. */
  readonly parameters: readonly ParameterInfo[];
  readonly rules: readonly Rule[];
  /** The options that every command has: the plugins' and the built-in ones. */
  readonly generalOptions: readonly ParameterInfo[];
}

/** The help of a command that has loaded. */
export function helpOf(command: CommandInfo): CommandHelp {
  const place = command as Place;
  const { app, node, branch } = place;
  if (!node) throw new TypeError(`"${place.path.join(" ")}" is lazy. Load it first`);
  const scanner = new Scanner(app.base, app.root, { keywords: app.spec.keywords }, []);
  scanner.nodes.push(...place.nodes.slice(2));
  scanner.path.push(...place.path);
  Object.assign(scanner, { node, branch });
  return {
    ...outline(scanner, app.name),
    parameters: parametersOf(scanner),
    rules: rulesOf(scanner),
    generalOptions: app.base.options.filter(({ settings }) => !settings.hidden),
  };
}
