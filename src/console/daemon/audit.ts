import { appendFileSync, closeSync, mkdirSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { toJson } from "../../support/text/json.js";
import type { AuditEntry, ServeOptions } from "./options.js";

export interface Audit {
  record(entry: Omit<AuditEntry, "version" | "time">): void;
  close(): void;
}

/** Entries are written at once, so that a crash loses none. A failure is told to `warn`, and stops no command. */
export function openAudit(target: NonNullable<ServeOptions["audit"]>, warn: (message: string) => void): Audit {
  let file: number | undefined;
  if (typeof target === "string") {
    mkdirSync(dirname(target), { recursive: true, mode: 0o700 });
    file = openSync(target, "a", 0o600);
  }
  const complain = (error: unknown): void => warn(`cannot write the audit log: ${(error as Error)?.message}`);
  return {
    record(fields) {
      const entry: AuditEntry = { version: 1, time: new Date().toISOString(), ...fields };
      try {
        if (typeof target === "function") Promise.resolve(target(entry)).catch(complain);
        else if (file !== undefined) appendFileSync(file, `${toJson(entry)}\n`);
      } catch (error) {
        complain(error);
      }
    },
    close() {
      if (file !== undefined) closeSync(file);
      file = undefined;
    },
  };
}
