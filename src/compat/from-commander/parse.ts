import { CommandError } from "../../core/tree/errors.js";
import { allOf, type Command, type Exit } from "./command.js";

/** Has commander run the words. It has printed the reason for an exit that it throws, but not for an action's error. */
export async function parse(program: Command, words: string[], refuseExecutable?: () => never): Promise<void> {
  let exit: unknown;
  for (const command of allOf(program)) {
    if (refuseExecutable) forbidExecutables(command, refuseExecutable);
    const override = command._exitCallback;
    command._exitCallback &&= (error) => {
      exit = error;
      override?.call(command, error);
    };
  }
  try {
    await program.parseAsync(words, { from: "user" });
  } catch (error) {
    const isExit = program._exitCallback === undefined ? looksLikeExit(error) : exit !== undefined && error === exit;
    if (!isExit) throw error;
    const { code, exitCode } = error as Exit;
    if (exitCode) throw new CommandError("", { code, exitCode });
  }
}

function forbidExecutables(command: Command, refuse: () => never): void {
  if (typeof command._executeSubCommand === "function") command._executeSubCommand = refuse;
  else if (command.commands.some((child) => child._executableHandler !== false)) {
    throw new CommandError(
      "with this version of commander, a program that may have git-style subcommands runs only from the command line",
      { code: "not-allowed" },
    );
  }
}

function looksLikeExit(error: unknown): boolean {
  return String((error as Partial<Exit> | undefined)?.code).startsWith("commander.");
}
