import { randomUUID } from "node:crypto";
import { type CommandInfo, commandOf } from "../../../core/plugin/commands.js";
import { runOf } from "../../../core/plugin/run.js";
import type { Context } from "../../../core/tree/context.js";
import { CommandError } from "../../../core/tree/errors.js";
import { type Packed, pack, unpack } from "../crossing.js";
import type { Executor } from "../messages.js";
import type { HandlerOptions, Placed } from "../options.js";
import type { Settings } from "../settings.js";
import { queueServerAt } from "./redis.js";
import { Signer } from "./signature.js";
import { type Body, encode } from "./store.js";
import { Tracker } from "./tracker.js";

/** How long Redis keeps the outcome of a job, and of a command in the foreground whose controller has gone. */
const KEEP_JOB_MS = 24 * 60 * 60 * 1000;
const KEEP_COMMAND_MS = 60_000;

/** The queue, for one command. */
export function queueFor(placement: HandlerOptions, ctx: Context, settings: Settings): Executor {
  if (!settings.redis) {
    throw new CommandError("this command runs on the queue, which needs a Redis URL: workers({ redis })", {
      code: "no-redis",
    });
  }
  const server = queueServerAt(settings.redis);
  const command = commandOf(ctx);
  if ((command.definition.run as Placed | undefined)?.placement !== placement)
    throw new TypeError("a handler on the queue must be a command's own run, since that is how a worker finds it");
  const isSecret = (key: string): boolean => hasSecret(command, key);
  const { job } = runOf(ctx);

  return {
    start(assignment, hear) {
      const id = randomUUID();
      const { module, export: name, env, cwd, values, ...rest } = assignment;
      const body: Body = { ...rest, values: pick(values, (key) => !isSecret(key)), route: command.route };
      const stored = {
        id,
        body: encode(body, "a value"),
        secrets: encode(pick(values, isSecret), "a value"),
        retries: placement.retries ?? 0,
        isJob: Boolean(job),
      };
      const keep = job ? KEEP_JOB_MS : KEEP_COMMAND_MS;
      const signature = new Signer(settings).signAssignment(stored);
      const fields = [stored.body, stored.secrets, stored.retries, keep, job ? encode(job.ticket) : "", signature];
      return new Tracker(server, settings, id, job, hear).start(fields);
    },
  };
}

function hasSecret(command: CommandInfo | undefined, key: string): boolean {
  if (!command) return false;
  const isOwn = [...command.args, ...command.options].some((one) => one.key === key && one.settings.secret);
  return isOwn || hasSecret(command.parent, key);
}

function pick(values: Packed, wanted: (key: string) => boolean): Packed {
  const entries = Object.entries(unpack(values) as object).filter(([key]) => wanted(key));
  return pack(Object.fromEntries(entries), "values").packed;
}
