import { defaultText } from "../help/notes.js";
import type { ParameterInfo } from "../tree/param.js";
import type { Manual, ManualPage } from "./manual.js";
import { typeName, valuesSchema } from "./schema.js";

/** Goes up when a member is removed or changes its meaning. */
const FORMAT_VERSION = 1;

/** The whole tree as data. docs/reference/manual.md states its format. */
export function describeProgram({ app, pages: [root] }: Manual): object {
  return {
    format: "bosun manual",
    formatVersion: FORMAT_VERSION,
    name: app.name,
    version: app.version,
    keywords: root.command.definition.keywords === true,
    generalOptions: describeParameters(root.generalOptions),
    root: describeCommand(root),
  };
}

function describeCommand(page: ManualPage): object {
  const { command, title, summary, usage, examples, sections, children, parameters, rules } = page;
  const { kind, path, definition } = command;
  const { description, run, aliases = [], deprecated, role, oneShot } = definition;
  const caught = children.find((child) => child.command.name === undefined);
  // A value that the environment can supply need not be given.
  const schema = valuesSchema(parameters, ({ required, settings }) => required && !settings.env);
  return {
    kind,
    name: page.parent ? command.name : title,
    path,
    aliases,
    summary,
    description,
    deprecated: deprecated || undefined,
    role,
    oneShot: oneShot || undefined,
    usage,
    args: describeParameters(command.args),
    options: describeParameters(command.options),
    rules,
    examples,
    sections,
    schema:
      run || kind !== "group" ? { $schema: "https://json-schema.org/draft/2020-12/schema", ...schema } : undefined,
    default: definition.default,
    catchAll: command.catchAll && true,
    commands: children.filter((child) => child !== caught).map(describeCommand),
    caught: caught && describeCommand(caught),
  };
}

function describeParameters(parameters: readonly ParameterInfo[]): object[] {
  return parameters
    .filter(({ settings }) => !settings.hidden)
    .map((parameter) => {
      const { key, name, short, isArg, required, multiple, type, settings } = parameter;
      const { env, deprecated } = settings;
      return {
        key,
        name,
        short: isArg ? undefined : short,
        aliases: settings.aliases,
        type: typeName(type),
        help: settings.help,
        required,
        multiple,
        choices: type.choices,
        default: defaultText(parameter),
        env,
        group: settings.group,
        secret: settings.secret || undefined,
        deprecated: deprecated || undefined,
      };
    });
}
