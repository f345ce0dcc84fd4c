import { readdirSync, readFileSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectLocal } from "../../support/store/local-socket.js";
import { checkPrivate, type Entry, quietly, remove } from "./registry.js";

/** The files that processes leave in the registry. Anything else there is someone else's. */
const OURS = /^(\d+)\.(console|console\.lock|watcher|\w+\.json)$/;
const SECOND_TRY_MS = 200;

/** The consoles of living processes, oldest first. */
export async function listConsoles(folder: string): Promise<Entry[]> {
  const names = (await clearLeftovers(folder)).filter((name) => name.endsWith(".json"));
  const entries = await Promise.all(names.map((name) => readEntry(join(folder, name))));
  return entries.filter((entry) => entry !== undefined).sort((a, b) => a.pid - b.pid);
}

/** The console of a living process that has announced just one. Nothing is probed, so it may not be listening. */
export function onlyConsoleOf(folder: string, pid: number): Entry | undefined {
  return quietly(() => {
    checkPrivate(folder);
    const [name, other] = readdirSync(folder).filter((one) => one.startsWith(`${pid}.`) && one.endsWith(".json"));
    return name && !other && isRunning(pid) ? entryIn(readFileSync(join(folder, name), "utf8")) : undefined;
  });
}

/** Removes the files of processes that were killed, and gives the names of the others. */
export async function clearLeftovers(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) =>
    error.code === "ENOENT" ? [] : Promise.reject(error),
  );
  if (names.length) checkPrivate(folder);
  return names.filter((name) => {
    const pid = Number(OURS.exec(name)?.[1]);
    if (!pid || isRunning(pid)) return pid > 0;
    remove(join(folder, name));
    return false;
  });
}

async function readEntry(file: string): Promise<Entry | undefined> {
  const entry = entryIn(await readFile(file, "utf8").catch(() => ""));
  if (!entry) return undefined;
  if (!(await isRefused(entry.socket))) return entry;
  // A new socket refuses for an instant. One that goes on doing so was left by an earlier process with this id.
  await sleep(SECOND_TRY_MS);
  return (await isRefused(entry.socket)) ? void remove(file) : entry;
}

function entryIn(text: string): Entry | undefined {
  const entry = quietly(() => JSON.parse(text) as Entry | null);
  return entry?.version === 1 && typeof entry.socket === "string" ? entry : undefined;
}

function isRunning(pid: number): boolean {
  // Signal 0 sends nothing: it only asks whether this user has such a process.
  return quietly(() => process.kill(pid, 0)) === true;
}

function isRefused(path: string): Promise<boolean> {
  return new Promise((answer) => {
    const probe = connectLocal({ path }).on("connect", () => answer(!probe.destroy()));
    probe.on("error", (error: NodeJS.ErrnoException) => answer(error.code === "ECONNREFUSED"));
  });
}
