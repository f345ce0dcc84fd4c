import { mkdir, open, readFile, rename, rmdir, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CommandError, type Context } from "bosun";
import { encodingOf } from "./encoding.js";

export interface Route {
  prefix: string;
  gateway?: string | undefined;
}

/** The example's own tables. It never touches the host's. */
export interface State {
  version: 1;
  routes: Route[];
  arp: { address: string; mac: string }[];
  neighbors: { address: string; as: number; description?: string | undefined }[];
  interfaces: { name: string; address?: string; description?: string }[];
}

type Place = Pick<Context, "env">;

const LOCK_STALE_MS = 10_000;

export async function readState(place: Place): Promise<State> {
  const empty: State = { version: 1, routes: [], arp: [], neighbors: [], interfaces: [] };
  const path = fileOf(place);
  try {
    const bytes = await readFile(path);
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
    const state: State = text.trim() ? { ...empty, version: undefined, ...JSON.parse(text) } : empty;
    if (state.version !== 1)
      throw new Error(`its version is ${JSON.stringify(state.version)}, and this program reads 1`);
    if (![state.routes, state.arp, state.neighbors, state.interfaces].every(Array.isArray))
      throw new Error("a table is not a list");
    return state;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return empty;
    throw new CommandError(`cannot read ${path}: ${(error as Error).message}`, { code: "bad-state" });
  }
}

/** Changes the tables under a lock, and replaces the file in one step. */
export async function changeState<T>(place: Place, change: (state: State) => T): Promise<T> {
  const path = fileOf(place);
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await lock(`${path}.lock`);
  try {
    const state = await readState(place);
    const result = change(state);
    const draft = await open(`${path}.new`, "w");
    await draft
      .writeFile(`${JSON.stringify(state, null, 2)}\n`)
      .then(() => draft.sync())
      .finally(() => draft.close());
    await rename(`${path}.new`, path);
    return result;
  } finally {
    await rmdir(`${path}.lock`);
  }
}

/** Takes the first matching row out of a table, or fails saying that there is no such `thing`. */
export function removeRow<T>(table: T[], matches: (row: T) => boolean, thing: string): T {
  const index = table.findIndex(matches);
  if (index < 0) throw new CommandError(`there is no ${thing}`, { code: "not-found" });
  return table.splice(index, 1)[0] as T;
}

function fileOf({ env }: Place): string {
  return join(env.XDG_STATE_HOME || join(env.HOME || homedir(), ".local", "state"), "mytool", "tables.json");
}

async function lock(path: string): Promise<void> {
  for (const deadline = Date.now() + 3 * LOCK_STALE_MS; Date.now() < deadline; await sleep(10)) {
    try {
      return void (await mkdir(path));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      const held = await stat(path).catch(() => undefined);
      if (held && Date.now() - held.mtimeMs > LOCK_STALE_MS) await rmdir(path).catch(() => {});
    }
  }
  throw new CommandError(`${path} is held by another process`, { code: "locked" });
}
