import type { Env } from "../data/io.js";

/** Where a program keeps what it remembers for this user. A forwarded run comes through here, so it imports nothing. */
export function stateFolder(name: string, env: Env): string {
  const { join } = process.getBuiltinModule("node:path");
  const home = (): string => env.HOME || process.getBuiltinModule("node:os").homedir();
  return join(
    env.XDG_STATE_HOME || env.LOCALAPPDATA || join(home(), ".local", "state"),
    name.replace(/[^\w.@-]|^\./g, "_"),
  );
}
