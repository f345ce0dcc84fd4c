import { resolve } from "node:path";
import { CommandError } from "../../core/tree/errors.js";
import { listConsoles, onlyConsoleOf } from "../../plugins/diagnostics/consoles.js";
import { type Entry, quietly, registryFolder, socketOf } from "../../plugins/diagnostics/registry.js";
import type { Io } from "../../support/data/io.js";
import { messageOf } from "../../support/data/message.js";
import { userFolder } from "../../support/store/folders.js";
import { isSocketFile } from "../../support/store/local-socket.js";
import { quote } from "../../support/text/sanitise.js";

/** A process that may have a stall watcher, in the registry's folder. */
export interface Watched {
  readonly folder: string;
  readonly pid: number;
}

interface Target {
  readonly socket: string;
  readonly watched: Watched | undefined;
}

export async function consolesFor({ env }: Pick<Io, "env">): Promise<{ folder: string; consoles: Entry[] }> {
  const folder = registryFolder(env);
  try {
    return { folder, consoles: await listConsoles(folder) };
  } catch (cause) {
    const advice = "Mend it, or name another in BOSUN_RUNTIME_DIR";
    throw new CommandError(`cannot list the consoles: ${messageOf(cause)}. ${advice}`, { code: "no-registry", cause });
  }
}

/** The console that a word names. A socket of that name comes first, then a pid, then a program's name. */
export async function findTarget(word: string, io: Io): Promise<Target> {
  const path = resolve(
    io.cwd,
    word.replace(/^~(?=[\\/])/, () => userFolder(io.env.HOME)),
  );
  const isPath = /[\\/]|\.sock(et)?$/.test(word) || quietly(() => isSocketFile(path));
  if (isPath) {
    // A socket can be reached with no registry at all.
    const { folder, consoles } = await consolesFor(io).catch(() => ({ folder: "", consoles: [] }));
    const pid = consoles.find(({ socket }) => socket === path)?.pid;
    return { socket: path, watched: pid === undefined ? undefined : { folder, pid } };
  }

  const folder = registryFolder(io.env);
  // A full listing knocks at every console of this user's.
  const only = String(Number(word)) === word && onlyConsoleOf(folder, Number(word));
  const { consoles } = only ? { consoles: [only] } : await consolesFor(io);
  const byPid = consoles.filter(({ pid }) => String(pid) === word);
  const found = byPid.length ? byPid : consoles.filter(({ name }) => name === word);
  const pids = [...new Set(found.map(({ pid }) => pid))];
  const [pid] = pids;
  if (pid === undefined) {
    const advice = `"bosun ps" lists this user's. A program gets one from: node --import bosun/register`;
    throw new CommandError(`there is no console ${quote(word)}. ${advice}`, { code: "not-running" });
  }
  if (pids.length > 1) {
    throw new CommandError(`${pids.length} processes are named ${quote(word)}. Give a pid: ${pids.join(", ")}`, {
      code: "ambiguous-target",
    });
  }
  // A program's own console has its commands as well as `diag`.
  const own = found.find(({ socket }) => socket !== socketOf(folder, pid, "console"));
  return { socket: (own ?? (found[0] as Entry)).socket, watched: { folder, pid } };
}
