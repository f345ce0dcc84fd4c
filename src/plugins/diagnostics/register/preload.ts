// What `node --import bosun/register` does before the program's first line. Nothing here may print or throw.

import { announce, onExit, ownRegistry, quietly, remove, socketOf } from "../registry.js";
import { DEFAULT_STALL_MS, recordStalls } from "../stalls/recorder.js";
import { pinForChildren } from "./children.js";

const { basename, dirname, extname } = process.getBuiltinModule("node:path");

/** A program that has ended by then never gets a socket. */
const CONSOLE_DELAY_MS = 100;
const UNITS: Readonly<Record<string, number>> = { "": 1, ms: 1, s: 1000, m: 60_000 };
const REGISTERED = Symbol.for("bosun.registered");
/** Names that say nothing of which program this is. */
const COMMON_NAMES = ["index", "main", "dist", "build", "lib", "out", "src", "bin"];

/** Where this process's console listens. Undefined if it could have none as it started. */
export const socket: string | undefined = registerOnce();

/** A flag and NODE_OPTIONS may each name a copy of bosun. */
function registerOnce(): string | undefined {
  const shared = process as { [REGISTERED]?: string | undefined };
  try {
    if (REGISTERED in shared || !isWanted()) return shared[REGISTERED];
    shared[REGISTERED] = undefined;
    shared[REGISTERED] = register();
  } catch (error) {
    explain(error);
  }
  return shared[REGISTERED];
}

/** NODE_OPTIONS reaches a program's threads too, and the `bosun` command in the same shell. */
function isWanted(): boolean {
  if (!process.getBuiltinModule("node:worker_threads").isMainThread) return false;
  const { realpathSync, existsSync } = process.getBuiltinModule("node:fs");
  const script = quietly(() => realpathSync.native(process.argv[1] as string)) ?? "";
  return basename(script) !== "cli.mjs" || !existsSync(`${dirname(script)}/register.mjs`);
}

function register(): string {
  pinForChildren(import.meta.url);
  const name = process.env.BOSUN_NAME || nameOf(process.argv[1]);
  const stalls = stallsWanted(process.env.BOSUN_STALLS);
  const registry = ownRegistry();
  // Until the console is open, its socket follows the process to the folder of another user.
  let opened: string | undefined;
  const socketIn = (folder: string): string => opened ?? socketOf(folder, process.pid, "console");
  const withdraw = announce(registry, name, socketIn);
  // A program may be stuck from its first line on, so this cannot wait.
  if (stalls) recordStalls(stalls);

  const load = async (): Promise<() => Promise<string>> => {
    const { openConsole } = await import("./console.js");
    return async () => {
      const socket = socketIn(registry());
      opened = socket;
      onExit(() => [socket, `${socket}.lock`].forEach(remove));
      await openConsole(name, socket, stalls);
      return socket;
    };
  };
  const open = async (): Promise<void> => {
    try {
      // A member of a fleet is visited through Redis, so no door can wait for that.
      if (!process.env.BOSUN_FLEET_REDIS) return await (await import("./door.js")).standIn(registry, load);
      await (await load())();
      (await import("../consoles.js")).clearLeftovers(registry()).catch(() => {});
    } catch (error) {
      withdraw();
      explain(error);
    }
  };
  process.getBuiltinModule("node:timers").setTimeout(open, CONSOLE_DELAY_MS).unref();
  // If this throws, the folder is still tried from time to time.
  return socketIn(registry());
}

/** "server" for server.js, and "shop" for shop/dist/main.js. */
function nameOf(script = ""): string {
  let name = basename(script, extname(script));
  for (let folder = dirname(script); COMMON_NAMES.includes(name); folder = dirname(folder)) name = basename(folder);
  return name && name !== "." ? name : "node";
}

function stallsWanted(setting = ""): number | false {
  if (["off", "false", "no", "0"].includes(setting.trim().toLowerCase())) return false;
  const [, amount, unit = ""] = /^([\d.]+) *([a-z]*)$/.exec(setting.trim().toLowerCase()) ?? [];
  const length = Number(amount) * (UNITS[unit] ?? 0);
  return length > 0 ? length : DEFAULT_STALL_MS;
}

function explain(error: unknown): void {
  if (process.env.BOSUN_DEBUG === "1") console.error("bosun/register: there is no console:", error);
}
