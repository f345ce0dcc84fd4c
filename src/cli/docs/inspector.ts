import { inspect } from "node:util";
import { errorData } from "../../core/run/report.js";
import { CommandError } from "../../core/tree/errors.js";
import { renderFiles } from "../../plugins/manual/files.js";
import { findProgram } from "./find-program.js";

export interface Inspection {
  readonly file: string;
  readonly exportName: string | undefined;
  readonly formats: readonly string[];
  readonly time: number;
}

export interface Rendering {
  readonly program: string;
  readonly files: Record<string, string>;
}

export type Report = Rendering | { readonly code: string; readonly message: string };

/**
 * Where a new process finds `inspectModule`. Import this module only with `import()`, which keeps it a file of its own.
 */
export const location = import.meta.url;

/** The whole life of the process that loads a user's module. It reports to its parent, which then ends it. */
export async function inspectModule({ file, exportName, formats, time }: Inspection): Promise<void> {
  // A program with bosun bundled into it cannot be kept from running, so all that it is asked for is help.
  process.execArgv = [];
  process.argv = [process.execPath, "bosun-docs", "--help"];
  let report: Report;
  try {
    const app = await findProgram(file, exportName);
    report = { program: app.name, files: {} };
    for (const format of formats) Object.assign(report.files, await renderFiles(app, format, new Date(time)));
  } catch (error) {
    report = error instanceof CommandError ? errorData(error) : { code: "load-failed", message: withPlace(error) };
  }
  process.send?.({ report });
}

/** The error as Node would show it, down to the first line of the user's own code. */
function withPlace(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error);
  const place = error.stack?.split("\n").find((line) => /^ +at /.test(line) && !/node:|node_modules/.test(line));
  return `${error.name}: ${error.message}${place ? `\n${place}` : ""}`;
}
