import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { CommandError } from "../tree/errors.js";

/** The longest line that cmd.exe reads. */
const LONGEST_LINE = 8191;

/** As `spawn`, which on Windows refuses a batch file: only cmd.exe can run one, and it would take words for syntax. */
export function spawnAnyFile(file: string, words: readonly string[], options: SpawnOptions): ChildProcess {
  if (process.platform !== "win32" || !/\.(cmd|bat)$/i.test(file)) return spawn(file, words, options);
  const line = [file, ...words].map(quoteForBatch).join(" ");
  if (/[\r\n]/.test(line) || line.length > LONGEST_LINE) {
    const problem = `cannot be given a line break, or more than ${LONGEST_LINE} characters`;
    throw new CommandError(`${file} is a batch file, and ${problem}`, { code: "external" });
  }
  // A bare name would be looked for in the working folder, and on a PATH that may lack it.
  const shell = process.env.ComSpec ?? `${process.env.SystemRoot ?? "C:\\Windows"}\\System32\\cmd.exe`;
  // Quotes do not stop %NAME%. But cmd.exe expands a line only once, so what comes out of a variable stays as it is.
  return spawn(shell, ["/d", "/v:off", "/s", "/c", '"%BOSUN_BATCH_LINE%"'], {
    ...options,
    env: { ...options.env, BOSUN_BATCH_LINE: line },
    windowsVerbatimArguments: true,
  });
}

/** A doubled quote is text both to cmd.exe and to the program behind the file, for which backslashes before one double. */
function quoteForBatch(word: string): string {
  // A batch file that compares %1 with a word would see its quotes.
  if (/^[\w./:@+-]+$/.test(word)) return word;
  return `"${word.replace(/\\+(?="|$)/g, "$&$&").replaceAll('"', '""')}"`;
}
