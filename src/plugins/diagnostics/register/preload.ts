// What `node --import bosun/register` does before the program's first line. Nothing here may print or throw.

import { announce, openRegistry, quietly, remove, socketOf } from "../registry.js";
import { DEFAULT_STALL_MS, recordStalls } from "../stalls/recorder.js";

const { basename, dirname, extname } = process.getBuiltinModule("node:path");

/** A program that has ended by then never gets a socket. */
const CONSOLE_DELAY_MS = 100;
const REGISTERED = Symbol.for("bosun.registered");
/** Names that say nothing of which program this is. */
const COMMON_NAMES = ["index", "main", "dist", "build", "lib", "out", "src", "bin"];

/** Where this process's console listens. Undefined if it has none. */
export const socket: string | undefined = registerOnce();

/** A flag and NODE_OPTIONS may each name a copy of bosun. */
function registerOnce(): string | undefined {
  const shared = process as { [REGISTERED]?: string | undefined };
  try {
    if (!(REGISTERED in shared) && isWanted()) shared[REGISTERED] = register();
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
  const name = process.env.BOSUN_NAME || nameOf(process.argv[1]);
  const folder = openRegistry();
  const socket = socketOf(folder, process.pid, "console");
  const stalls = stallsWanted(process.env.BOSUN_STALLS);
  const withdraw = announce(name, socket);
  process.on("exit", () => [socket, `${socket}.lock`].forEach(remove));
  // A program may be stuck from its first line on, so this cannot wait.
  if (stalls) recordStalls(stalls);

  const load = async (): Promise<() => Promise<void>> => {
    const { openConsole } = await import("./console.js");
    return () => openConsole(name, socket, stalls);
  };
  const open = async (): Promise<void> => {
    try {
      // A member of a fleet is visited through Redis, so no door can wait for that.
      if (!process.env.BOSUN_FLEET_REDIS) return await (await import("./door.js")).standIn(folder, socket, load);
      await (await load())();
      (await import("../consoles.js")).clearLeftovers(folder).catch(() => {});
    } catch (error) {
      withdraw();
      explain(error);
    }
  };
  process.getBuiltinModule("node:timers").setTimeout(open, CONSOLE_DELAY_MS).unref();
  return socket;
}

/** "server" for server.js, and "shop" for shop/dist/main.js. */
function nameOf(script = ""): string {
  let name = basename(script, extname(script));
  for (let folder = dirname(script); COMMON_NAMES.includes(name); folder = dirname(folder)) name = basename(folder);
  return name && name !== "." ? name : "node";
}

function stallsWanted(setting = ""): number | false {
  if (["off", "false", "no", "0"].includes(setting.trim().toLowerCase())) return false;
  const length = Number.parseFloat(setting) * (/\d\s*s\s*$/i.test(setting) ? 1000 : 1);
  return length > 0 ? length : DEFAULT_STALL_MS;
}

function explain(error: unknown): void {
  if (process.env.BOSUN_DEBUG === "1") console.error("bosun/register: there is no console:", error);
}
