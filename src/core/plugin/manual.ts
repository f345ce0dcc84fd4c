import { errorData } from "../run/report.js";
import { CommandError } from "../tree/errors.js";
import type { Program } from "../tree/spec.js";
import type { CommandInfo } from "./commands.js";
import { type CommandHelp, helpOf } from "./help.js";
import { walkCommands } from "./walk.js";

/** What the manual says of one group or command. */
export interface ManualPage extends CommandHelp {
  /** The words that run it: `mytool route add`. */
  readonly title: string;
  readonly summary: string | undefined;
  readonly command: CommandInfo;
  readonly parent: ManualPage | undefined;
  /** In the order of the "Commands" list, and then the catch-all's. */
  readonly children: ManualPage[];
}

/** What `readManual` resolves to: the help of a whole program, as a page for each group and command. */
export interface Manual {
  readonly app: Program;
  /** The root's page first, and each group's before those of its commands. */
  readonly pages: readonly [ManualPage, ...ManualPage[]];
}

/**
 * Reads all that is not hidden, and that `wants`. A manual with a gap would mislead, so a module that fails to load is
 * an error.
 */
export async function readManual(app: Program, wants?: (command: CommandInfo) => boolean): Promise<Manual> {
  const commands = await walkCommands(app, {
    catchAlls: true,
    wants: (command) => isListed(command) && (!wants || wants(command)),
    onBroken({ title }, cause) {
      const message = `cannot load "${title}": ${errorData(cause).message}`;
      throw new CommandError(message, { code: "load-failed", cause });
    },
  });
  const trail: ManualPage[] = [];
  const pages = commands.map((command) => {
    const depth = command.route.length;
    const page: ManualPage = {
      ...helpOf(command),
      title: `${app.name} ${command.title}`.trimEnd(),
      summary: command.definition.summary,
      command,
      parent: trail[depth - 1],
      children: [],
    };
    page.parent?.children.push(page);
    trail[depth] = page;
    return page;
  });
  return { app, pages: pages as [ManualPage, ...ManualPage[]] };
}

/** An external catch-all stands for executables, which have manuals of their own. */
function isListed({ definition, kind, name }: CommandInfo): boolean {
  return !definition.hidden && (name !== undefined || kind !== "external");
}
