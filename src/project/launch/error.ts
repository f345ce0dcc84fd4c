import { sanitise, sanitiseLines } from "../../support/text/sanitise.js";

export type LaunchErrorCode =
  | "config-missing"
  | "config-unreadable"
  | "config-invalid"
  | "config-limit"
  | "config-circular"
  | "config-failed"
  | "no-loader"
  | "preload-failed";

/** Why a file could not be used. The message is `path:line: cause`. */
export class LaunchError extends Error {
  override name = "LaunchError";
  readonly line: number | undefined;

  constructor(
    readonly code: LaunchErrorCode,
    readonly file: string,
    problem: string,
    details: { readonly line?: number | undefined; readonly cause?: unknown } = {},
  ) {
    super(`${sanitise(file)}${details.line ? `:${details.line}` : ""}: ${sanitiseLines(problem)}`, details);
    this.line = details.line;
  }
}
