import type { Tool as Listed } from "@modelcontextprotocol/server";
import type { CommandInfo } from "../../core/plugin/commands.js";
import { helpOf } from "../../core/plugin/help.js";
import { valuesSchema } from "../../core/plugin/schema.js";
import { mayUse, walkCommands } from "../../core/plugin/walk.js";
import { errorData } from "../../core/run/report.js";
import { CommandError } from "../../core/tree/errors.js";
import type { ParameterInfo } from "../../core/tree/param.js";
import type { Route } from "../../core/tree/plugin.js";
import type { Program, Rule } from "../../core/tree/spec.js";
import { deprecationNote } from "../../support/text/deprecation.js";
import type { McpTool } from "./options.js";

// The protocol allows dots and 128 characters, but the APIs of some models do not.
const TOOL_NAME = /^[\w-]{1,64}$/;

export interface Tool {
  readonly listed: Listed;
  readonly route: Route;
}

/** Whom the tools are for. */
export interface Audience {
  readonly role: string;
  readonly roles: readonly string[];
  /** The parameters that a client may not give. */
  readonly fixed: readonly ParameterInfo[];
  /** Whether a parameter has a value if the client gives none. */
  isSupplied(parameter: ParameterInfo): boolean;
  warn(message: string): void;
}

/** The commands that opt in and that this role may use, by tool name. */
export async function findTools(program: Program, audience: Audience): Promise<Map<string, Tool>> {
  const { role, roles } = audience;
  const warned = new Set<string>();
  const commands = await walkCommands(program, {
    catchAlls: true,
    wants(command) {
      const { role: needed, mcp } = command.definition;
      if (needed !== undefined && !roles.includes(needed)) {
        warned.add(`commands that need the role "${needed}" are left out: it is not among the roles of mcp()`);
      }
      return mcp !== false && mayUse(command, role, roles);
    },
    onBroken: ({ title }, error) => warned.add(`"${title}" is left out: ${errorData(error).message}`),
  });

  const tools = new Map<string, Tool>();
  const isCaught = ({ route }: CommandInfo): number => Number(route.includes(null));
  for (const command of commands.sort((a, b) => isCaught(a) - isCaught(b))) {
    const title = command.title || program.name;
    if (!command.definition.mcp || !mayUse(command, role, roles)) continue;
    if (!command.definition.run) {
      warned.add(`"${title}" has no handler, so it is no tool. Set mcp on each command that is to be one`);
      continue;
    }
    const tool = toolOf(command, title, audience);
    const { name } = tool.listed;
    const problem = !TOOL_NAME.test(name)
      ? "is not 1 to 64 letters, digits, _ and -"
      : tools.has(name) && `is also that of "${tools.get(name)?.listed.title}"`;
    const message = `the tool name of "${title}", "${name}", ${problem}. Give it another with mcp: { name }`;
    if (!problem) tools.set(name, tool);
    // Its author did not choose the name that a catch-all gets, so that one must not stop the other tools.
    else if (isCaught(command)) warned.add(message);
    else throw new CommandError(message, { code: "bad-name" });
  }
  if (!tools.size) warned.add(`no tools: no command that the role ${role} may use has an mcp setting`);
  for (const warning of warned) audience.warn(warning);
  return tools;
}

function toolOf(command: CommandInfo, title: string, { fixed, isSupplied }: Audience): Tool {
  const { definition, route } = command;
  const settings: McpTool = typeof definition.mcp === "object" ? definition.mcp : {};
  const {
    name = title.replace(/[<>]/g, "").replace(/[^\w-]/g, "_"),
    readOnly = false,
    destructive = !readOnly,
  } = settings;
  const help = helpOf(command);
  const parameters = help.parameters.filter((one) => !fixed.includes(one));
  const description = [
    definition.summary ?? [],
    definition.description ?? [],
    help.rules.map(ruleInWords),
    deprecationNote(definition),
  ];
  const listed: Listed = {
    name,
    title,
    description: description.flat().join("\n\n") || title,
    inputSchema: valuesSchema(parameters, (one) => one.required && !isSupplied(one)) as Listed["inputSchema"],
    annotations: {
      readOnlyHint: readOnly,
      destructiveHint: destructive,
      idempotentHint: settings.idempotent,
      openWorldHint: settings.openWorld,
    },
  };
  return { listed, route };
}

/** The APIs of some models refuse a schema with oneOf or allOf at its top, so a rule is told in words. */
function ruleInWords(rule: Rule): string {
  if ("requires" in rule) return `${rule.when} needs ${rule.requires.join(", ")}.`;
  if ("when" in rule) return `${rule.when} also sets ${Object.keys(rule.implies).join(", ")}.`;
  const amount = "conflicts" in rule ? "at most one" : "exactlyOne" in rule ? "exactly one" : "all or none";
  return `Give ${amount} of: ${Object.values(rule).flat().join(", ")}.`;
}
