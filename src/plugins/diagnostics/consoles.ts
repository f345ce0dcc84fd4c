import { readdirSync, readFileSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectLocal } from "../../support/store/local-socket.js";
import { checkPrivate, type Entry, quietly, remove, socketOf } from "./registry.js";

/** The files that processes leave in the registry. Anything else there is someone else's. */
const OURS = /^(\d+)\.((console|watcher)(\.[\da-f-]{36})?|console\.lock|\w+\.json)$/;
const SECOND_TRY_MS = 200;

type SocketState = "listening" | "refused" | "missing" | "forbidden";
const STATES: Readonly<Record<string, SocketState>> = {
  ECONNREFUSED: "refused",
  ENOENT: "missing",
  EACCES: "forbidden",
};

/** The consoles of living processes, by pid. */
export async function listConsoles(folder: string): Promise<Entry[]> {
  const names = (await clearLeftovers(folder)).filter((name) => name.endsWith(".json"));
  const entries = await Promise.all(names.map((name) => readEntry(folder, name)));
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
  const kept: string[] = [];
  for (const name of names) {
    const pid = Number(OURS.exec(name)?.[1]);
    if (!pid) continue;
    if (await isAlive(folder, pid)) kept.push(name);
    else remove(join(folder, name));
  }
  return kept;
}

async function isAlive(folder: string, pid: number): Promise<boolean> {
  if (isRunning(pid)) return true;
  // A process in a container that shares the folder has another pid out here.
  return (await Promise.all(socketsOf(folder, pid).map(knock))).includes("listening");
}

async function readEntry(folder: string, name: string): Promise<Entry | undefined> {
  const entry = entryIn(await readFile(join(folder, name), "utf8").catch(() => ""));
  if (!entry) return undefined;

  let state = await knock(entry.socket);
  // A new socket refuses for an instant.
  if (state === "refused") state = await sleep(SECOND_TRY_MS).then(() => knock(entry.socket));
  if (state === "forbidden") return undefined;
  if (state === "listening" || (state === "missing" && (await mayYetListen(entry.pid)))) return entry;

  // The pid is in use, but by a later process, by one that has ended, or by one that has changed its user.
  remove(join(folder, name));
  for (const socket of socketsOf(folder, entry.pid)) if ((await knock(socket)) === "refused") remove(socket);
  return undefined;
}

function entryIn(text: string): Entry | undefined {
  const entry = quietly(() => JSON.parse(text) as Entry | null);
  return entry?.version === 1 && typeof entry.socket === "string" ? entry : undefined;
}

function isRunning(pid: number): boolean {
  // Signal 0 sends nothing: it only asks whether this user has such a process.
  return quietly(() => process.kill(pid, 0)) === true;
}

/** Only Linux can say that a process has ended and not been waited for, or that it is now another user's. */
async function mayYetListen(pid: number): Promise<boolean> {
  const status = await readFile(`/proc/${pid}/status`, "latin1").catch(() => "");
  const user = /^Uid:\s+\d+\s+(\d+)/m.exec(status)?.[1];
  return user === undefined || (Number(user) === process.geteuid?.() && !/^State:\s+Z/m.test(status));
}

function socketsOf(folder: string, pid: number): string[] {
  return [socketOf(folder, pid, "console"), socketOf(folder, pid, "watcher")];
}

function knock(path: string): Promise<SocketState> {
  return new Promise((answer) => {
    const probe = connectLocal({ path }).on("connect", () => {
      probe.destroy();
      answer("listening");
    });
    // Any other error, such as the full queue of a stuck process, is no proof that it has gone.
    probe.on("error", ({ code = "" }: NodeJS.ErrnoException) => answer(STATES[code] ?? "listening"));
  });
}
