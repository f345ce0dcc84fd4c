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

const BRAND = Symbol.for("bosun.launch.error.1");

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
    Object.defineProperty(this, BRAND, { value: true });
  }
}

/** As `instanceof`, but it also knows the errors of another copy of this package, which has a class of its own. */
export function isLaunchError(error: unknown): error is LaunchError {
  return BRAND in Object(error);
}
