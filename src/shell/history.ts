import { appendFile, chmod, stat } from "node:fs/promises";
import { readIfPresent, withLock, writePrivate } from "../store/files.js";
import { encodingOf } from "../text/decode.js";

const HEADER = "#bosun-history 1";
const MOST_LINES = 1000;
const MOST_CHARACTERS = 256 * 1024;

/**
 * The lines that an operator has typed, oldest first. Its file is the header, then one line each. Every shell appends
 * under a lock, and the one that finds the file at twice the limit cuts it back.
 */
export class History {
  lines: string[] = [];
  private size = 0;
  private file: { readonly path: string; readonly warn: (message: string) => void } | undefined;
  private saving: Promise<void> = Promise.resolve();

  /** A history that is kept in a file. If that cannot be used, `warn` hears why, once, and memory serves. */
  static async open(path: string, warn: (message: string) => void): Promise<History> {
    const history = new History();
    // A path that leads to a device, such as /dev/null, asks for no history. It must not be replaced by a file.
    const found = await stat(path).catch(() => undefined);
    if (found && !found.isFile() && !found.isDirectory()) return history;
    history.file = { path, warn };
    await history.attempt(async () => {
      for (const line of (await read(path)).lines) history.remember(line);
    });
    return history;
  }

  /** Remembers a line for this session, and with `lasting` for later ones too. */
  add(line: string, lasting: boolean): void {
    if (!line.trim() || line === this.lines.at(-1)) return;
    this.remember(line);
    const path = this.file?.path;
    if (path && lasting)
      this.saving = this.saving.then(() => this.attempt(() => withLock(path, () => append(path, line))));
  }

  /** Resolves when every line has been written. */
  saved(): Promise<void> {
    return this.saving;
  }

  private remember(line: string): void {
    this.lines.push(line);
    this.size += line.length;
    while (this.lines.length > MOST_LINES || this.size > MOST_CHARACTERS)
      this.size -= (this.lines.shift() as string).length;
  }

  private async attempt(step: () => Promise<void>): Promise<void> {
    try {
      if (this.file) await step();
    } catch (error) {
      this.file?.warn(`history is not being kept: ${(error as Error).message}`);
      this.file = undefined;
    }
  }
}

async function append(path: string, line: string): Promise<void> {
  const { lines, isClean, size } = await read(path);
  if (isClean && lines.length < 2 * MOST_LINES && size < 2 * MOST_CHARACTERS) {
    await chmod(path, 0o600);
    return appendFile(path, `${line}\n`);
  }
  const kept = new History();
  for (const each of [...lines, line]) kept.add(each, false);
  return writePrivate(path, `${[HEADER, ...kept.lines].join("\n")}\n`);
}

/** `isClean` says that the file is as this code writes it, so that a line can be added to its end. */
async function read(path: string): Promise<{ lines: string[]; isClean: boolean; size: number }> {
  const bytes = (await readIfPresent(path)) ?? Buffer.alloc(0);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim());
  const version = /^\s*#bosun-history\s+(\S+)\s*$/i.exec(lines[0] ?? "")?.[1];
  if (version !== undefined && version !== "1")
    throw new Error(`${path} is of version ${version}, from a newer release`);
  return {
    lines: lines.slice(version ? 1 : 0).map((line) => line.replace(/[\x00-\x1f\x7f-\x9f]/g, " ")),
    isClean: bytes.subarray(0, HEADER.length + 1).toString() === `${HEADER}\n` && text.endsWith("\n"),
    size: text.length,
  };
}
