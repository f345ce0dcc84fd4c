import { defaultText } from "../../core/help/notes.js";
import { parametersOf, rulesOf } from "../../core/help/parameters.js";
import { listingOf, type Parameter } from "../../core/tree/node.js";
import { toJson } from "../../support/text/json.js";
import { sanitiseLines } from "../../support/text/sanitise.js";
import { GENERATOR, type Manual, type Page } from "./pages.js";
import { typeName, valuesSchema } from "./schema.js";

/** Goes up when a member is removed or changes its meaning. */
const FORMAT_VERSION = 1;

/** The whole tree as data. docs/guides/manual.md states its format. */
export function describeProgram({ app, pages: [root] }: Manual): object {
  return {
    format: GENERATOR,
    formatVersion: FORMAT_VERSION,
    name: app.name,
    version: app.version,
    keywords: app.spec.keywords === true,
    generalOptions: describeParameters(app.base.options),
    root: describeCommand(root),
  };
}

export function jsonText(description: object): string {
  return `${sanitiseLines(JSON.stringify(JSON.parse(toJson(description)), undefined, 2))}\n`;
}

function describeCommand({ scanner, title, summary, usage, examples, sections, children }: Page): object {
  const { node, branch, path } = scanner;
  const { description, external, catchAll, run } = node.spec;
  const { aliases = [], deprecated, role, oneShot } = listingOf(branch);
  // A value that the environment can supply need not be given.
  const schema = valuesSchema(parametersOf(scanner), ({ required, env }) => required && !env);
  return {
    kind: external ? "external" : node.kind,
    name: path.at(-1) ?? title,
    path,
    aliases,
    summary,
    description,
    deprecated: deprecated || undefined,
    role,
    oneShot: oneShot || undefined,
    usage,
    args: describeParameters(node.args),
    options: describeParameters(node.options),
    rules: rulesOf(scanner),
    examples,
    sections,
    schema:
      run || node.kind === "command"
        ? { $schema: "https://json-schema.org/draft/2020-12/schema", ...schema }
        : undefined,
    default: node.spec.default,
    catchAll: catchAll && true,
    commands: children.map(describeCommand),
  };
}

function describeParameters(parameters: readonly Parameter[]): object[] {
  return parameters
    .filter(({ settings }) => !settings.hidden)
    .map((parameter) => {
      const { key, name, short, isArg, required, multiple, env, deprecated, type, settings } = parameter;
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
