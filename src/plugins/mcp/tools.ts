import type { Tool as Listed } from "@modelcontextprotocol/sdk/types.js";
import { deprecationNote } from "../../core/help/notes.js";
import { parametersOf, rulesOf } from "../../core/help/parameters.js";
import type { Mention, Scanner } from "../../core/parse/scanner.js";
import type { RunContext } from "../../core/run/context.js";
import { errorData } from "../../core/run/report.js";
import { refusalFor } from "../../core/run/roles.js";
import { CommandError } from "../../core/tree/errors.js";
import { type Branch, listingOf, type Parameter } from "../../core/tree/node.js";
import type { Listing, Rule } from "../../core/tree/spec.js";
import { valuesSchema } from "../manual/schema.js";
import { walk } from "../manual/walk.js";
import type { McpTool } from "./plugin.js";
import { suppliedParameters } from "./supplied.js";

// The protocol allows dots and 128 characters, but the APIs of some models do not.
const TOOL_NAME = /^[\w-]{1,64}$/;

export interface Tool {
  readonly listed: Listed;
  readonly path: readonly string[];
  /** What the client may give. */
  readonly parameters: readonly Parameter[];
  /** What was given on the server's own command line. It holds for every call. */
  readonly fixed: readonly Mention[];
}

/** The commands that opt in and that this role may use, by tool name. */
export async function findTools(ctx: RunContext, role: string, roles: readonly string[]): Promise<Map<string, Tool>> {
  const { base, root } = ctx.program;
  const refusal = refusalFor(role, roles);
  const warned = new Set<string>();
  const scanners = await walk(ctx.program, {
    wants(listing) {
      const reason = refusal(listing);
      if (listing.role !== undefined && !roles.includes(listing.role)) {
        warned.add(`commands that need the role "${listing.role}" are left out: it is not among the roles of mcp()`);
      }
      return listing.mcp !== false && reason === undefined;
    },
    onBroken: (path, error) => warned.add(`"${path.join(" ")}" is left out: ${errorData(error).message}`),
  });
  const fixed = ctx.resolution.scanner.mentions.filter(
    ({ parameter }) =>
      root.parameters.includes(parameter) || (base.options.includes(parameter) && parameter.key !== "json"),
  );

  const supplied = await suppliedParameters(ctx);
  const isSupplied = (one: Parameter): boolean => supplied.includes(one) || Boolean(one.env && ctx.env[one.env]);

  const tools = new Map<string, Tool>();
  for (const scanner of scanners) {
    const listing = listingOf(scanner.branch);
    const title = scanner.path.join(" ") || ctx.program.name;
    if (optsIn(scanner.node.spec.catchAll as Branch | undefined)) {
      warned.add(`the catch-all of "${title}" has no name, so neither it nor a command below it is a tool`);
    }
    // A lazy command's module may ask for more than its listing does.
    if (!listing.mcp || scanner.nodes.some((node) => refusal(node.spec))) continue;
    if (!scanner.node.spec.run) {
      warned.add(`"${title}" has no handler, so it is no tool. Set mcp on each command that is to be one`);
      continue;
    }
    const tool = toolOf(scanner, title, listing, fixed, isSupplied);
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
function optsIn(branch: Branch | undefined): boolean {
  if (!branch || branch.spec.mcp === false) return false;
  return Boolean(branch.spec.mcp) || (branch.kind !== "lazy" && Object.values(branch.children).some(optsIn));
}

function toolOf(
  scanner: Scanner,
  title: string,
  listing: Listing,
  fixed: readonly Mention[],
  isSupplied: (parameter: Parameter) => boolean,
): Tool {
  const settings: McpTool = typeof listing.mcp === "object" ? listing.mcp : {};
  const { name = title.replace(/[^\w-]/g, "_"), readOnly = false, destructive = !readOnly } = settings;
  const parameters = parametersOf(scanner).filter((one) => !fixed.some(({ parameter }) => parameter === one));
  const description = [
    listing.summary ?? [],
    scanner.node.spec.description ?? [],
    rulesOf(scanner).map(ruleInWords),
    deprecationNote(listing),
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
  return { listed, path: scanner.path, parameters, fixed };
}

/** The APIs of some models refuse a schema with oneOf or allOf at its top, so a rule is told in words. */
function ruleInWords(rule: Rule): string {
  if ("when" in rule) return `${rule.when} also sets ${Object.keys(rule.implies).join(", ")}.`;
  const amount = "conflicts" in rule ? "at most one" : "exactlyOne" in rule ? "exactly one" : "all or none";
  return `Give ${amount} of: ${Object.values(rule).flat().join(", ")}.`;
}
