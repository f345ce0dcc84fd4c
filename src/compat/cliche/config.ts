import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** What a command's module or a folder's `.meta` exports, with the name that it goes by. */
export interface Meta {
  readonly [key: string]: unknown;
  readonly name: string;
  readonly description?: string;
  readonly about?: string;
}

/** The argument of `cliche()`: where the commands' modules are, and which words to route. */
export interface Config {
  /** The default is the running script. */
  readonly name?: string;
  /** The folder of commands. A relative path starts at the calling file, whose folder is the default. */
  readonly root?: string | URL;
  /** The commands, as paths below `root`: `"foo/bar"`. The default is every module there. */
  readonly routes?: readonly string[];
  /** The words to route. The default is the process's. */
  readonly args?: readonly string[];
  /** Is called in place of the usage, when the words lead to a folder and not to a command. */
  readonly help?: (folder: Meta, commands: Meta[]) => unknown;
}

/** The folder of the file that called `callee`, if a file did. */
export function callingFolder(callee: (...args: never[]) => unknown): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_error, frames) => frames[0]?.getFileName();
    const trace: { stack?: string } = {};
    Error.captureStackTrace(trace, callee);
    const file = trace.stack?.startsWith("file:") ? fileURLToPath(trace.stack) : trace.stack;
    return file && isAbsolute(file) ? dirname(file) : undefined;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

export function runningScript(): string {
  const [, given] = process.argv;
  return given && existsSync(given) ? realpathSync(given) : resolve("program");
}
