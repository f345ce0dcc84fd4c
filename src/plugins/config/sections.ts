import type { CommandInfo } from "../../core/plugin/commands.js";
import type { ParameterInfo } from "../../core/tree/param.js";
import { isRecord } from "../../project/launch/engine.js";
import type { ConfigData } from "../../project/launch/options.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";

/** The groups that lead to a command, from the root down, and then the command. */
export function levelsOf(command: CommandInfo | undefined): CommandInfo[] {
  return command ? [...levelsOf(command.parent), command] : [];
}

/** What one file gives an option: the value in the innermost section on the path that has one. */
export function settingIn(
  data: ConfigData,
  levels: readonly CommandInfo[],
  option: ParameterInfo,
  pluginOptions: readonly ParameterInfo[],
): unknown {
  let section = data;
  let found: unknown;
  // A key such as `role` or `force` at the top is the program's own, and must not reach a plugin's command.
  const isShared = pluginOptions.includes(option) || (levels[0]?.options.includes(option) ?? false);
  const first = isShared ? 0 : levels.findLastIndex((level) => level.plugin !== undefined);
  for (const [depth, level] of levels.entries()) {
    // The root and a catch-all have no name, and so no section.
    if (level.name !== undefined) {
      const inner = Object.hasOwn(section, level.name) && section[level.name];
      if (!isRecord(inner)) break;
      section = inner;
    }
    const [key] = keysSetting(option, section, level);
    if (key !== undefined && depth >= first) found = section[key];
  }
  return found;
}

/**
 * Describes each key that is neither an option nor a section, or that loses to another name of its option. A lazy
 * command off the path is left unloaded and unchecked.
 */
export function* unusedKeys(
  data: ConfigData,
  levels: readonly CommandInfo[],
  pluginOptions: readonly ParameterInfo[],
  ignored: readonly string[],
): Generator<string> {
  const route = levels.at(-1)?.route ?? [];
  const isChecked = (command: CommandInfo): boolean =>
    !command.isLazy || command.route.every((step, depth) => step === route[depth]);
  const optionsFrom = (command: CommandInfo): ParameterInfo[] => [
    ...command.options,
    ...[...command.children.filter((child) => child.plugin === undefined), command.catchAll ?? []]
      .flat()
      .filter(isChecked)
      .flatMap(optionsFrom),
  ];

  function* check(section: ConfigData, group: CommandInfo, above: readonly ParameterInfo[]): Generator<string> {
    const prefix = group.path.map((name) => `${name}.`).join("");
    const options = [...above, ...optionsFrom(group)];
    const known = new Set(options.flatMap(keysOf));
    const repeats = options.flatMap((option) => {
      const [used, ...others] = keysSetting(option, section, group).map((key) => quote(prefix + key));
      return others.map((other) => `${other} is ignored, because ${used} sets the same option`);
    });
    yield* new Set(repeats);

    for (const [key, value] of Object.entries(section)) {
      const child = group.child(key);
      if (child && isRecord(value)) {
        if (isChecked(child))
          yield* check(value, child, child.plugin === undefined ? [...above, ...group.options] : pluginOptions);
        continue;
      }
      if (known.has(key) || (!prefix && ignored.includes(key))) continue;
      if (child) {
        if (value !== null) yield `${quote(prefix + key)} is a command, so it takes a section of options, not a value`;
      } else {
        const near = nearestKey(key, group, options);
        yield `unknown key ${quote(prefix + key)}${near ? `. Did you mean "${prefix}${near}"?` : ""}`;
      }
    }
  }

  yield* check(data, levels[0] as CommandInfo, pluginOptions);
}

function nearestKey(key: string, { children }: CommandInfo, options: readonly ParameterInfo[]): string | undefined {
  const named = children.find(
    ({ definition }) => definition.aliases?.includes(key) || definition.formerly?.includes(key),
  );
  const offered = options.filter((option) => !option.settings.hidden).map((option) => option.key);
  return named?.name ?? nearest(key, [...offered, ...children.map(({ name }) => name as string)]);
}

/** The keys of a section that give an option a value, the one that counts first. */
function keysSetting(option: ParameterInfo, section: ConfigData, level: CommandInfo): string[] {
  const isSection = (key: string): boolean => level.child(key) !== undefined && isRecord(section[key]);
  const isSet = (key: string): boolean => Object.hasOwn(section, key) && section[key] !== undefined && !isSection(key);
  return [...new Set(keysOf(option).filter(isSet))];
}

function keysOf({ key, name, settings }: ParameterInfo): string[] {
  return [key, name, ...(settings.aliases ?? []), ...(settings.formerly ?? [])];
}
