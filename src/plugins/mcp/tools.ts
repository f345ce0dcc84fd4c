import type { Tool as Listed } from "@modelcontextprotocol/sdk/types.js";
import { suppliedParameters } from "../../core/plugin/call.js";
import type { CommandInfo } from "../../core/plugin/commands.js";
import { helpOf } from "../../core/plugin/help.js";
import { runOf } from "../../core/plugin/run.js";
import { valuesSchema } from "../../core/plugin/schema.js";
import { mayUse, walkCommands } from "../../core/plugin/walk.js";
import { errorData } from "../../core/run/report.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { ParameterInfo } from "../../core/tree/param.js";
import type { Rule } from "../../core/tree/spec.js";
import { deprecationNote } from "../../support/text/deprecation.js";
import type { McpTool } from "./options.js";

// The protocol allows dots and 128 characters, but the APIs of some models do not.
const TOOL_NAME = /^[\w-]{1,64}$/;

export interface Tool {
  readonly listed: Listed;
  readonly path: readonly string[];
}

/** The commands that opt in and that this role may use, by tool name. */
export async function findTools(ctx: Context, role: string, roles: readonly string[]): Promise<Map<string, Tool>> {
  const warned = new Set<string>();
  const commands = await walkCommands(ctx.program, {
    wants(command) {
      const { role: needed, mcp } = command.definition;
      if (needed !== undefined && !roles.includes(needed)) {
        warned.add(`commands that need the role "${needed}" are left out: it is not among the roles of mcp()`);
      }
      return mcp !== false && mayUse(command, role, roles);
    },
    onBroken: ({ path }, error) => warned.add(`"${path.join(" ")}" is left out: ${errorData(error).message}`),
  });
  // What was given on the server's own command line holds for every call.
  const fixed = runOf(ctx).given.map(({ parameter }) => parameter);
  const supplied = await suppliedParameters(ctx);
  const isSupplied = (one: ParameterInfo): boolean =>
    supplied.includes(one) || Boolean(one.settings.env && ctx.env[one.settings.env]);

  const tools = new Map<string, Tool>();
  for (const command of commands) {
    const title = command.path.join(" ") || ctx.program.name;
    if (optsIn(command.catchAll)) {
      warned.add(`the catch-all of "${title}" has no name, so neither it nor a command below it is a tool`);
    }
    if (!command.definition.mcp || !mayUse(command, role, roles)) continue;
    if (!command.definition.run) {
      warned.add(`"${title}" has no handler, so it is no tool. Set mcp on each command that is to be one`);
      continue;
    }
    const tool = toolOf(command, title, fixed, isSupplied);
    const { name } = tool.listed;
    const problem = !TOOL_NAME.test(name)
      ? "is not 1 to 64 letters, digits, _ and -"
      : tools.has(name) && `is also that of "${tools.get(name)?.listed.title}"`;
    if (problem) {
      const message = `the tool name of "${title}", "${name}", ${problem}. Give it another with mcp: { name }`;
      throw new CommandError(message, { code: "bad-name" });
    }
    tools.set(name, tool);
  }
  if (!tools.size) warned.add(`no tools: no command that the role ${role} may use has an mcp setting`);
  for (const warning of warned) ctx.log.warn(warning);
  return tools;
}

/** Whether a command, or one below it, is known to have an `mcp` setting. It loads nothing. */
function optsIn(command: CommandInfo | undefined): boolean {
  if (!command || command.definition.mcp === false) return false;
  return Boolean(command.definition.mcp) || (!command.isLazy && command.children.some(optsIn));
}

function toolOf(
  command: CommandInfo,
  title: string,
  fixed: readonly ParameterInfo[],
  isSupplied: (parameter: ParameterInfo) => boolean,
): Tool {
  const { definition, path } = command;
  const settings: McpTool = typeof definition.mcp === "object" ? definition.mcp : {};
  const { name = title.replace(/[^\w-]/g, "_"), readOnly = false, destructive = !readOnly } = settings;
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
    inputSchema: valuesSchema(parameters, (one) => one.required && !isSupplied(one)),
    annotations: {
      readOnlyHint: readOnly,
      destructiveHint: destructive,
      idempotentHint: settings.idempotent,
      openWorldHint: settings.openWorld,
    },
  };
  return { listed, path };
}

/** The APIs of some models refuse a schema with oneOf or allOf at its top, so a rule is told in words. */
function ruleInWords(rule: Rule): string {
  if ("when" in rule) return `${rule.when} also sets ${Object.keys(rule.implies).join(", ")}.`;
  const amount = "conflicts" in rule ? "at most one" : "exactlyOne" in rule ? "exactly one" : "all or none";
  return `Give ${amount} of: ${Object.values(rule).flat().join(", ")}.`;
}
