import type { FleetOptions } from "../../../console/daemon/options.js";
import { serve } from "../../../console/lifecycle/plugin.js";
import { command, program } from "../../../core/run/define.js";
import { CommandError } from "../../../core/tree/errors.js";
import type { Child } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { messageOf } from "../../../support/data/message.js";
import { diagnostics } from "../plugin.js";
import { fleetIn } from "./fleet.js";

/** Opens the console of a program that knows nothing of it: at the first visit, or at once in a member of a fleet. */
export async function openConsole(name: string, socket: string, stalls: number | false): Promise<void> {
  const { env } = process;
  const open = async (fleet: FleetOptions | undefined, commands: Record<string, Child> = {}): Promise<void> => {
    const app = program({
      name,
      version: fleet && (env.BOSUN_FLEET_VERSION || env.npm_package_version),
      banner: `${name}, process ${process.pid}. Try "diag summary", or type ? for help.`,
      commands,
      plugins: [diagnostics({ stalls })],
    });
    // The program's stderr is not ours to write to. The operator has seen the failure already.
    await serve(app, { socket, fleet, unref: true, onError() {} });
  };
  try {
    await open(fleetIn(env));
  } catch (error) {
    if (!env.BOSUN_FLEET_REDIS) throw error;
    await open(undefined, { fleet: refusal(error), on: refusal(error) });
  }
}

/** A mistake in the fleet's variables costs only the fleet, and is told to whoever asks for that. */
function refusal(cause: unknown): Child {
  return command({
    summary: "Say why this process is in no fleet",
    args: { words: t.string({ raw: true, secret: true }) },
    run() {
      throw new CommandError(`this process could not join its fleet: ${messageOf(cause)}`, {
        code: "no-fleet",
        hint: "Check the variables that start BOSUN_FLEET_, and start it again",
      });
    },
  });
}
