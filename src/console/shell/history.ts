import { isUtf8 } from "node:buffer";
import { appendFile, chmod, stat } from "node:fs/promises";
import { readIfPresent, withLock, writePrivate } from "../../support/store/files.js";
import { decodeText, encodingOf } from "../../support/text/decode.js";
import { detached } from "../../support/text/pieces.js";

const HEADER = "#bosun-history 1";
const MOST_LINES = 1000;
const MOST_CHARACTERS = 256 * 1024;
const LINE_BREAK = /\r\n?|\n/;

interface HistoryFile {
  readonly path: string;
  readonly warn: (message: string) => void;
}

/**
 * The lines that an operator has typed, oldest first. Its file is the header, then one line each. Every shell appends
 * under a lock, and the one that finds the file at twice the limit cuts it back.
 */
export class History {
  readonly lines: string[];
  private size: number;
  private file: HistoryFile | undefined;
  private saving: Promise<void> = Promise.resolve();

  /** With a `parent`, it starts with that one's lines, and passes on those that are to last. */
  constructor(private readonly parent?: History) {
    this.lines = [...(parent?.lines ?? [])];
    this.size = parent?.size ?? 0;
  }

  /** A history that is kept in a file. If that cannot be used, `warn` hears why, once, and memory serves. */
  static async open(path: string, warn: (message: string) => void): Promise<History> {
    const history = new History();
    // A path that leads to a device, such as /dev/null, asks for no history. It must not be replaced by a file.
    const found = await stat(path).catch(() => undefined);
    if (found && !found.isFile() && !found.isDirectory()) return history;
    let said: string | undefined;
    // The file is read again for each line that is added.
    const warnOnce = (message: string): void => {
      if (message !== said) warn(message);
      said = message;
    };
    history.file = { path, warn: warnOnce };
    await history.attempt(async (file) => {
      for (const line of (await read(file)).lines) history.remember(line);
    });
    return history;
  }

  /** Remembers a line for this session, and with `lasting` for later ones too. */
  add(line: string, lasting: boolean): void {
    if (!line.trim() || line === this.lines.at(-1)) return;
    this.remember(detached(line));
    if (lasting) this.parent?.add(line, true);
    if (this.file && lasting)
      this.saving = this.saving.then(() => this.attempt((file) => withLock(file.path, () => append(file, line))));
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

  private async attempt(step: (file: HistoryFile) => Promise<void>): Promise<void> {
    try {
      if (this.file) await step(this.file);
    } catch (error) {
      this.file?.warn(`history is not being kept: ${(error as Error).message}`);
      this.file = undefined;
    }
  }
}

async function append(file: HistoryFile, line: string): Promise<void> {
  const { path } = file;
  const { lines, isClean, size } = await read(file);
  if (isClean && lines.length < 2 * MOST_LINES && size < 2 * MOST_CHARACTERS) {
    await chmod(path, 0o600);
    return appendFile(path, `${line}\n`);
  }
  const kept = new History();
  for (const each of [...lines, line]) kept.add(each, false);
  return writePrivate(path, `${[HEADER, ...kept.lines].join("\n")}\n`);
}

/** `isClean` says that the file is as this code writes it, so that a line can be added to its end. */
async function read({ path, warn }: HistoryFile): Promise<{ lines: string[]; isClean: boolean; size: number }> {
  const bytes = (await readIfPresent(path)) ?? Buffer.alloc(0);
  const { decoded, guessed } = decodeLines(bytes, path);
  const lines = decoded.map((line) => line.replace(/[\x00-\x1f\x7f-\x9f]/g, " ")).filter((line) => line.trim());
  const version = /^\s*#bosun-history\s+(\S+)\s*$/i.exec(lines[0] ?? "")?.[1];
  if (version !== undefined && version !== "1")
    throw new Error(`${path} is of version ${version}, from a newer release`);
  if (guessed.length) {
    const others = guessed.length > 1 ? ` and ${guessed.length - 1} more` : "";
    warn(`${path}, line ${guessed[0]}${others}: not valid UTF-8, so read as Windows-1252`);
  }
  const hasHeader = bytes.subarray(0, HEADER.length + 1).toString() === `${HEADER}\n`;
  return {
    lines: lines.slice(version ? 1 : 0),
    isClean: hasHeader && !guessed.length && decoded.at(-1) === "",
    size: decoded.reduce((sum, line) => sum + line.length + 1, 0),
  };
}

/**
 * A shell may have added UTF-8 to what an editor saved as Windows-1252, so each run of bytes beyond ASCII is decoded
 * by itself. `guessed` has the numbers of the lines where one was not UTF-8. A byte with no character throws.
 */
function decodeLines(bytes: Buffer, path: string): { decoded: string[]; guessed: number[] } {
  const guessed: number[] = [];
  const decodeRun = (run: Buffer, line: number): string => {
    if (isUtf8(run)) return new TextDecoder().decode(run);
    if (guessed.at(-1) !== line) guessed.push(line);
    // Without `stream`, some releases of Node decode it as Latin-1, which has no euro sign or curly quotes.
    const text = new TextDecoder("windows-1252").decode(run, { stream: true });
    if (/[\x80-\x9f]/.test(text)) throw new Error(`line ${line} is not valid UTF-8; save the file as UTF-8`);
    return text;
  };
  try {
    if (encodingOf(bytes) !== "utf-8" || isUtf8(bytes))
      return { decoded: decodeText(bytes).split(LINE_BREAK), guessed };
    const decoded = bytes
      .toString("latin1")
      .split(LINE_BREAK)
      .map((raw, index) => raw.replace(/[\x80-\xff]+/g, (run) => decodeRun(Buffer.from(run, "latin1"), index + 1)));
    return { decoded, guessed };
  } catch (cause) {
    throw new Error(`${path}: ${(cause as Error).message}`, { cause });
  }
}
