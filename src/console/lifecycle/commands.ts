import { rootOf } from "../../core/plugin/commands.js";
import { runOf, spellGiven } from "../../core/plugin/run.js";
import { command, group } from "../../core/run/define.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import { spell } from "../../core/tree/node.js";
import type { Values } from "../../core/tree/param.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { resolveLimits } from "../daemon/limits.js";
import type { DaemonOptions } from "../daemon/options.js";
import { startDetached, stopDaemon } from "./background.js";
import { attachOrFail, query } from "./client.js";
import { runDaemon } from "./foreground.js";
import { homeOf } from "./home.js";
import type { Status } from "./server.js";
import { userGroup } from "./user-commands.js";
import { readUsers } from "./users-file.js";

/** What init scripts return for a service that is not running. */
const NOT_RUNNING = 3;
/** Time for cleanup and for last words to be read, after the grace period. */
const STOP_MARGIN_MS = 10_000;

const settings = {
  telnetPort: t.port({ help: "The port for telnet; 0 picks one" }),
  telnetHost: t.host({ help: "The address for telnet" }),
  sshPort: t.port({ help: "The port for SSH; 0 picks one" }),
  sshHost: t.host({ help: "The address for SSH" }),
  webPort: t.port({ help: "The port for the web console; 0 picks one" }),
  webHost: t.host({ help: "The address for the web console" }),
};

export function daemonGroup(options: DaemonOptions): Child {
  const inherits = { options: settings };
  const start = command({
    summary: "Start the daemon in the background",
    inherits,
    async run(values, ctx) {
      warnOfOwnOptions(ctx);
      const home = homeOf(ctx, options);
      const { status, started } = await startDetached(ctx, home, wordsToRun(values, ctx));
      await noteMissingUsers(ctx, options, status);
      return { ...status, started };
    },
    text: (status) => describe(status, status.started ? "Started" : "Already running"),
  });
  const run = command({
    summary: "Run the daemon in the foreground",
    inherits,
    run: (values, ctx) =>
      runDaemon(ctx, withSettings(options, values), (status) => {
        warnOfOwnOptions(ctx);
        ctx.print(describe(status, "Running"));
        noteMissingUsers(ctx, options, status).catch(() => {});
      }),
  });
  const stop = command({
    summary: "Stop the daemon, once its commands have finished",
    options: { force: t.flag({ help: "Kill it at once" }) },
    async run({ force }, ctx) {
      const patience = resolveLimits(options.limits).graceTime + STOP_MARGIN_MS;
      return { stopped: await stopDaemon(homeOf(ctx, options), force, patience) };
    },
    text: ({ stopped }) => (stopped ? "Stopped" : "Not running"),
  });
  const status = command({
    summary: "Show whether the daemon is running",
    description: `The exit code is ${NOT_RUNNING} if it is not.`,
    async run(_, ctx) {
      const found = await query(homeOf(ctx, options), "status");
      // The result is still printed: this comes after it.
      if (!found) ctx.defer(() => Promise.reject(new CommandError("", { code: "not-running", exitCode: NOT_RUNNING })));
      return found ?? { running: false as const };
    },
    text: (found) =>
      found.running
        ? `${describe(found, "Running")}\n  since     ${found.since}\n  sessions  ${found.sessions}`
        : "Not running",
  });
  return group({ options: settings, commands: { start, stop, status, run, user: userGroup(options) } });
}

export function attachCommand(options: DaemonOptions): Child {
  return command({
    description: "Without a terminal, it runs the lines of stdin as a script.",
    run(_, ctx) {
      warnOfOwnOptions(ctx);
      const advice = `the daemon is not running. Start it with: ${ctx.program.name} daemon start`;
      return attachOrFail(homeOf(ctx, options), ctx, advice);
    },
  });
}

/** Whoever types `acme --profile prod attach` must not believe that their commands will run in that account. */
function warnOfOwnOptions(ctx: Context): void {
  const { given } = runOf(ctx);
  for (const option of rootOf(ctx.program).options) {
    if (given.some(({ parameter }) => parameter === option))
      ctx.log.warn(`--${option.name} does not hold for the commands that run in the daemon. Give it with each of them`);
  }
}

type Settings = Values<Record<never, never>, typeof settings>;

function withSettings(options: DaemonOptions, values: Settings): DaemonOptions {
  const place = (name: "telnet" | "ssh" | "web"): { port: number; host: string | undefined } | undefined => {
    const port = values[`${name}Port`] ?? options[name]?.port;
    const host = values[`${name}Host`] ?? options[name]?.host;
    if (port === undefined && host !== undefined)
      throw new UsageError(`--${name}-host needs --${name}-port`, { code: "missing-option" });
    return port === undefined ? undefined : { ...options[name], port, host };
  };
  return { ...options, telnet: place("telnet"), ssh: place("ssh"), web: place("web") };
}

/** The words of `daemon run` for the detached process: these settings, and the options given above `daemon`. */
function wordsToRun(values: Settings, ctx: Context): string[] {
  const above = runOf(ctx).given.filter(({ parameter }) => !parameter.isArg && parameter.key !== "json");
  const own = Object.keys(settings).filter((key) => values[key as keyof Settings] !== undefined);
  return [
    ...above.map(spellGiven),
    ...ctx.path.slice(0, -1),
    "run",
    ...own.map((key) => `--${spell(key)}=${values[key as keyof Settings]}`),
  ];
}

/** Lets `fleet` and `on` be read here, so that they can be forwarded. It runs only where they cannot be. */
export function forwardedCommand(): Child {
  return command({
    description: "It runs in the daemon. For its help, attach and type ? after its name.",
    args: { words: t.string({ raw: true, secret: true }) },
    options: { batch: t.string({ hidden: true }) },
    run(_, { program }) {
      const message = `only the daemon is a member of the fleet. Start it with: ${program.name} daemon start`;
      throw new CommandError(message, { code: "not-running" });
    },
  });
}

function describe({ pid, socket, telnet, ssh, web }: Status, state: string): string {
  const channels = Object.entries({ telnet, ssh, web }).flatMap(([name, at]) =>
    at ? `  ${name.padEnd(8)}  ${at.host} port ${at.port}` : [],
  );
  return [`${state}, as process ${pid}`, `  socket    ${socket}`, ...channels].join("\n");
}

async function noteMissingUsers(ctx: Context, options: DaemonOptions, { telnet, ssh, web }: Status): Promise<void> {
  if (
    !(telnet || ssh || (web && !options.web?.identify)) ||
    options.auth ||
    (await readUsers(homeOf(ctx, options).users)).size
  )
    return;
  ctx.log(`No one can log in yet. Add a user with: ${ctx.program.name} daemon user add <name>`);
}
