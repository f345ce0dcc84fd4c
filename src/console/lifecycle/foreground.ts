import { rm } from "node:fs/promises";
import { runOf } from "../../core/plugin/run.js";
import { errorData } from "../../core/run/report.js";
import { DEFAULT_ROLES } from "../../core/run/roles.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import { withLock } from "../../support/store/files.js";
import { checkAuth, checkStoredKeys, findAccount } from "../daemon/accounts.js";
import type { Account, Auth, DaemonOptions } from "../daemon/options.js";
import { type Home, homeOf } from "./home.js";
import { readPidFile, writePidFile } from "./pid-file.js";
import { type Status, startServer } from "./server.js";
import { readUsers, usersReader } from "./users-file.js";

/** Set for the process that `daemon start` spawns, which reports back to it. */
export const DETACHED = "BOSUN_DETACHED";

export type Report =
  { readonly status: Status } | { readonly error: { readonly code: string; readonly message: string } };

/** A report goes under this key, since a service may send messages of its own, such as "ready" for pm2. */
export type Message = { readonly [DETACHED]?: Report };

const STOP_SIGNALS = ["SIGTERM", "SIGINT", "SIGHUP"] as const;

/** `daemon run`: serves until it is told to stop. `onReady` hears when every channel is listening. */
export async function runDaemon(
  ctx: Context,
  options: DaemonOptions,
  onReady: (status: Status) => void,
): Promise<void> {
  const home = homeOf(ctx, options);
  const { ownProcess } = runOf(ctx);
  const isDetached = process.env[DETACHED] !== undefined;
  delete process.env[DETACHED];
  const tellStarter = (report: Report): void => {
    if (isDetached && process.connected)
      process.send?.(
        { [DETACHED]: report } satisfies Message,
        undefined,
        {},
        () => process.connected && process.disconnect(),
      );
  };

  let stop = (): void => {};
  const stopped = new Promise<void>((resolve) => {
    stop = () => {
      // From here on, a second signal ends the process at once. A hangup often comes twice, and is not impatience.
      process.off("SIGTERM", stop).off("SIGINT", stop);
      resolve();
    };
  });
  // Being told to stop is this command's normal end, so it takes the signals over from main().
  ownProcess?.releaseSignals();
  ownProcess?.exitWhenDone();
  if (ownProcess) for (const signal of STOP_SIGNALS) process.on(signal, stop);
  else ctx.signal.addEventListener("abort", stop);
  ctx.defer(stop);

  const server = await withLock(home.pid, () => open(ctx, options, home, stop)).catch((error) => {
    tellStarter({ error: errorData(error) });
    throw error;
  });
  ctx.defer(async () => {
    await server.close();
    await rm(home.pid, { force: true });
  });
  tellStarter({ status: server.status() });
  onReady(server.status());
  await stopped;
}

async function open(
  ctx: Context,
  options: DaemonOptions,
  home: Home,
  stop: () => void,
): ReturnType<typeof startServer> {
  const other = await readPidFile(home.pid);
  if (other)
    throw new CommandError(`the daemon is already running, as process ${other.pid}`, { code: "already-running" });
  // A broken account or file would refuse logins, so it is better found now.
  checkAuth(options.auth, options.roles ?? DEFAULT_ROLES);
  await readUsers(home.users);
  const ssh = options.ssh && { hostKey: home.hostKey, ...options.ssh };
  const settings = {
    audit: home.audit,
    ...options,
    socket: home.socket,
    ssh,
    auth: withUsersFile(options.auth, home.users),
  };
  const server = await startServer(ctx.program, settings, stop);
  await writePidFile(home.pid).catch(async (error) => {
    await server.close();
    throw error;
  });
  return server;
}

/** The program's own users, then those of `daemon user add`. A function or "none" decides alone. */
function withUsersFile(auth: Auth | undefined, path: string): Auth {
  if (auth !== undefined && typeof auth !== "object") return auth;
  const readStored = usersReader(path);
  const users = async (name: string): Promise<Account | undefined> => {
    const own = auth && (await findAccount(auth.users, name));
    if (own) return own;
    const stored = (await readStored()).get(name);
    if (stored) checkStoredKeys(name, stored);
    return stored;
  };
  return { users };
}
