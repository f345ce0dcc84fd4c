import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import type { Login } from "./api.js";

/** The saved logins, by profile. They hold tokens, so only their owner may read the file. */
export function openLogins(env: Record<string, string | undefined>) {
  const file = join(env.XDG_STATE_HOME || join(env.HOME || homedir(), ".local/state"), "tracker/logins.json");
  const logins = new Map<string, Login>(existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : []);
  function saveLogins(): void {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, JSON.stringify([...logins]), { mode: 0o600 });
  }
  return { logins, saveLogins };
}
