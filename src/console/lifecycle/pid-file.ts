import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { readIfPresent, writePrivate } from "../../support/store/files.js";
import { holdFile, isHeld } from "../../support/store/held-file.js";

/** A process, as no later one with the same id can be mistaken for. */
export interface ProcessRecord {
  readonly version: 1;
  readonly pid: number;
  /** When it started, in the system's own terms. */
  readonly birth: string | undefined;
}

export function writePidFile(path: string): Promise<void> {
  const { pid } = process;
  if (process.platform === "win32" && !birthOf(pid, path)) holdFile(`${path}.${pid}`);
  const record: ProcessRecord = { version: 1, pid, birth: birthOf(pid, path) };
  return writePrivate(path, `${JSON.stringify(record)}\n`);
}

/** The process that wrote the file, if it is still alive. A file that cannot be read names none. */
export async function readPidFile(path: string): Promise<ProcessRecord | undefined> {
  try {
    const record = JSON.parse(String(await readIfPresent(path))) as ProcessRecord;
    return Number.isInteger(record.pid) && record.pid > 0 && isAlive(record, path) ? record : undefined;
  } catch {
    return undefined;
  }
}

export function isAlive({ pid, birth }: Pick<ProcessRecord, "pid" | "birth">, pidFile: string): boolean {
  return birth !== undefined && birthOf(pid, pidFile) === birth;
}

/** Undefined if there is no such process, or the system cannot say. */
export function birthOf(pid: number, pidFile: string): string | undefined {
  // Only PowerShell could give the time, and takes half a second. There the daemon holds a file that is named for it.
  if (process.platform === "win32") return isHeld(`${pidFile}.${pid}`) ? "held" : undefined;
  try {
    if (process.platform !== "linux") {
      return (
        execFileSync("ps", ["-o", "lstart=", "-p", String(pid)], {
          encoding: "utf8",
          stdio: "pipe",
          env: { PATH: "/bin:/usr/bin" },
        }).trim() || undefined
      );
    }
    // The process's name, in brackets, may hold spaces. After it come the state, and as the 20th field the start.
    const fields = readFileSync(`/proc/${pid}/stat`, "latin1")
      .replace(/^.*\) /s, "")
      .split(" ");
    const boot = readFileSync("/proc/sys/kernel/random/boot_id", "latin1").trim();
    return fields[0] === "Z" ? undefined : `${boot} ${fields[19]}`;
  } catch {
    return undefined;
  }
}
