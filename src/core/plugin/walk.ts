import { DEFAULT_ROLES, refusalFor } from "../run/roles.js";
import type { Program } from "../tree/spec.js";
import { type CommandInfo, type Place, rootOf } from "./commands.js";

export interface WalkOptions {
  /** Whether to go into a child. It is asked before a lazy one is loaded, and again after. */
  readonly wants: (command: CommandInfo) => boolean;
  /** Hears of a module that failed to load. If it returns, the walk goes on without that one. */
  readonly onBroken: (command: CommandInfo, error: unknown) => void;
  /** Whether to go into catch-alls too, after their named siblings. Tell those apart by `route`, not by `path`. */
  readonly catchAlls?: boolean;
}

/** The root and each group and command below it, loaded, parents first. */
export async function walkCommands(program: Program, options: WalkOptions): Promise<CommandInfo[]> {
  const { wants, onBroken, catchAlls } = options;
  const found: CommandInfo[] = [];
  const visit = async (place: Place): Promise<void> => {
    found.push(place);
    for (const child of place.children.concat((catchAlls && place.catchAll) || [])) {
      if (!wants(child)) continue;
      await child.load().catch((error) => onBroken(child, error));
      // Through a lazy child, a group can hold itself.
      if (child.node && !place.nodes.includes(child.node) && wants(child)) await visit(child);
    }
  };
  await visit(rootOf(program) as Place);
  return found;
}

/** Whether a role may use a command from a session or a call, as far as is known without loading it. */
export function mayUse(command: CommandInfo, role: string, roles: readonly string[] = DEFAULT_ROLES): boolean {
  const { definition, node, parent } = command as Place;
  const refusal = refusalFor(role, roles);
  // A lazy command's module may ask for more than its listing does.
  return !refusal(definition) && !(node && refusal(node.spec)) && (!parent || mayUse(parent, role, roles));
}
