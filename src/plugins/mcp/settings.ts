import { rootOf } from "../../core/plugin/commands.js";
import { DEFAULT_ROLES } from "../../core/run/roles.js";
import type { Program } from "../../core/tree/spec.js";
import type { Agent } from "./call.js";
import type { McpOptions } from "./options.js";
import type { Service } from "./protocol.js";

const MAX_OUTPUT = 1024 * 1024;

export interface Settings extends McpOptions {
  readonly roles: readonly string[];
  readonly maxOutput: number;
}

/** The options of `mcp()`, checked and with their defaults. */
export function settingsOf(options: McpOptions): Settings {
  const { roles = DEFAULT_ROLES, maxOutput = MAX_OUTPUT } = options;
  const role = options.role ?? roles[0];
  if (role === undefined || !roles.includes(role)) {
    throw new TypeError(`mcp(): the role "${role ?? ""}" is not among the roles [${roles.join(", ")}]`);
  }
  if (!(maxOutput > 0)) throw new TypeError("mcp(): maxOutput must be a number of bytes above 0");
  return { ...options, roles, maxOutput };
}

/** What a server tells an agent of itself. */
export function describeServer(
  program: Program,
  agent: Agent,
  settings: Settings,
): Omit<Service, "call" | "hasLogging"> {
  const { name, version = "0.0.0" } = program;
  const { summary, description } = rootOf(program).definition;
  const { instructions = [summary ?? [], description ?? []].flat().join("\n\n") } = settings;
  return { name, version, instructions, list: () => [...agent.tools.values()].map((tool) => tool.listed) };
}
