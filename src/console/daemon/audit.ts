import { toJson } from "../../support/text/json.js";
import { AuditFile } from "./audit-file.js";
import type { Faults } from "./faults.js";
import type { AuditEntry, ServeOptions } from "./options.js";

export type AuditFields = Omit<AuditEntry, "version" | "time">;

export interface Audit {
  /** Resolves to whether the record has been stored. It never rejects: a failure is reported. */
  record(fields: AuditFields): Promise<boolean>;
  /** Waits for the records that are on their way. */
  close(): Promise<void>;
}

/** Of the records that wait for a disk that is full, or for a function that is slow. */
const LARGEST_BACKLOG = 16 * 1024 * 1024;
const RETRY_MS = 1000;
/** How long a function has to store one record, as far as anything waits for that. */
const PATIENCE_MS = 5000;
const WHAT = "cannot write the audit log";

export function openAudit(target: NonNullable<ServeOptions["audit"]>, faults: Faults): Audit {
  return typeof target === "string" ? auditTo(new AuditFile(target), faults) : auditThrough(target, faults);
}

function entryOf(fields: AuditFields): AuditEntry {
  return { version: 1, time: new Date().toISOString(), ...fields };
}

/** Records are written at once, so that a crash loses none. Those that cannot be are kept, and tried again in order. */
function auditTo(file: AuditFile, faults: Faults): Audit {
  const backlog: string[] = [];
  let bytes = 0;
  let lost = 0;
  let retry: NodeJS.Timeout | undefined;
  let isFailing = false;
  let isClosed = false;

  const keep = (fields: AuditFields): void => {
    const line = `${toJson(entryOf(fields))}\n`;
    backlog.push(line);
    bytes += Buffer.byteLength(line);
  };
  const flush = (): boolean => {
    clearTimeout(retry);
    try {
      while (backlog.length) {
        // While the file is failing, each new record tries only the oldest.
        const lines = backlog.slice(0, isFailing ? 1 : undefined).join("");
        file.append(lines);
        backlog.splice(0, isFailing ? 1 : backlog.length);
        bytes -= Buffer.byteLength(lines);
        isFailing = false;
        if (lost) keep({ event: "records-lost", user: "", channel: "socket", address: "local", count: lost });
        lost = 0;
      }
    } catch (error) {
      if (!isFailing) faults.report(error, { what: WHAT });
      isFailing = true;
      if (!isClosed) retry = setTimeout(flush, RETRY_MS).unref();
    }
    // A command that outlasts the server still has its end recorded.
    if (isClosed) faults.asService(() => file.close());
    return !isFailing;
  };

  return {
    async record(fields) {
      if (bytes >= LARGEST_BACKLOG && !flush()) {
        lost++;
        return false;
      }
      keep(fields);
      return flush();
    },
    async close() {
      isClosed = true;
      if (!flush()) faults.report(`${backlog.length + lost} records are lost`, { what: WHAT });
    },
  };
}

function auditThrough(store: (entry: AuditEntry) => unknown, faults: Faults): Audit {
  const pending = new Set<Promise<boolean>>();
  let bytes = 0;

  return {
    record(fields) {
      const entry = entryOf(fields);
      const text = toJson(entry);
      const size = Buffer.byteLength(text);
      const storing = new Promise((resolve, reject) => {
        if (bytes > LARGEST_BACKLOG) throw new Error("too many records are waiting for the audit function");
        faults.asService(() => void new Promise((done) => done(store(entry))).then(resolve, reject));
      });
      bytes += size;
      const stored = storing.then(
        () => true,
        (error) => {
          // The record goes with the failure, so that it is kept somewhere.
          faults.report(error, { what: `${WHAT}: ${text}` });
          return false;
        },
      );
      void stored.then(() => {
        bytes -= size;
      });
      const onLate = (): void => faults.report(`no answer in ${PATIENCE_MS / 1000} s`, { what: `${WHAT}: ${text}` });
      const inTime = unlessLate(stored, onLate).finally(() => pending.delete(inTime));
      pending.add(inTime);
      return inTime;
    },
    async close() {
      while (pending.size) await Promise.all(pending);
    },
  };
}

function unlessLate(stored: Promise<boolean>, onLate: () => void): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => {
      onLate();
      resolve(false);
    }, PATIENCE_MS);
    void stored.then(resolve).then(() => clearTimeout(timer));
  });
}
