import { messageOf } from "../../support/data/message.js";
import { decodeText, encodingOf } from "../../support/text/decode.js";
import { sanitise } from "../../support/text/sanitise.js";
import { LaunchError } from "./error.js";
import type { LoadOptions } from "./options.js";

const fs = process.getBuiltinModule("node:fs");

export const MAX_BYTES = 8 * 1024 * 1024;
export const MAX_DEPTH = 64;
/** The libraries for YAML and TOML take hundreds of bytes for each token, however short it is. */
export const MAX_TOKENS = 500_000;
const CHUNK = 64 * 1024;
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file",
  ENOTDIR: "no such file",
  EACCES: "permission denied",
  EISDIR: "this is a folder, not a file",
};

/** A data file's text, whatever its encoding, with "\n" for every line break. */
export function readText(file: string): string {
  return decode(readBytes(file, MAX_BYTES), file).replace(/\r\n?/g, "\n");
}

/** As `readText`, but it passes over bytes that are not text, as npm does in a package.json. */
export function readLoosely(file: string): string {
  const bytes = readBytes(file, MAX_BYTES);
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}

export function decode(bytes: Uint8Array, file: string): string {
  try {
    return decodeText(bytes);
  } catch (cause) {
    const [, line, problem = messageOf(cause)] = /^line (\d+) is (.*)/.exec(messageOf(cause)) ?? [];
    throw new LaunchError("config-invalid", file, problem, { line: Number(line) || undefined, cause });
  }
}

/** Reads in pieces, because a pipe or a device has no size to check beforehand. */
export function readBytes(file: string, limit: number): Buffer {
  const chunks: Buffer[] = [];
  let total = 0;
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, "r");
    while (total <= limit) {
      const chunk = Buffer.allocUnsafe(CHUNK);
      const count = fs.readSync(descriptor, chunk);
      if (!count) return Buffer.concat(chunks);
      chunks.push(count < CHUNK ? Buffer.from(chunk.subarray(0, count)) : chunk);
      total += count;
    }
  } catch (cause) {
    const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);
    throw new LaunchError(reason === REASONS.ENOENT ? "config-missing" : "config-unreadable", file, reason, { cause });
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
  throw new LaunchError("config-limit", file, "larger than 8 MiB, the limit for a data file");
}

export function tooDeep(file: string, line?: number): LaunchError {
  return new LaunchError("config-limit", file, `nested deeper than ${MAX_DEPTH} levels`, { line });
}

export function tooManyTokens(file: string, line: number): LaunchError {
  const problem = "more than 500,000 tokens, the limit for YAML and TOML; split the file, or use JSON";
  return new LaunchError("config-limit", file, problem, { line });
}

/** Says that something was passed over, where the run can go on without it. */
export function warn(message: string, options: LoadOptions): void {
  if (options.warn) options.warn(message);
  else process.emitWarning(sanitise(message));
}

/** The line, counted from 1, that holds an offset. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}
