import { CommandError, external, lazy, program } from "bosun";
import { completion } from "bosun/completion";
import { formats } from "bosun/formats";
import { config } from "bosun/launch";
import { shell } from "bosun/shell";
import { login, logout, status } from "./account.js";
import { HttpError } from "./api.js";
import { profiles } from "./scopes.js";

export const app = program({
  name: "tracker",
  version: "1.0.0",
  summary: "Work with the issue tracker",
  ...profiles,
  commands: {
    issue: lazy({ summary: "List, open and close issues", heading: "Work", load: () => import("./issue.js") }),
    login,
    logout,
    status,
  },
  catchAll: external(),
  plugins: [formats(), config({ dotenv: true }), shell(), completion()],
  onError: explain,
});

/** Turns the client library's errors into ones that say what to do. */
function explain(error: unknown): CommandError | undefined {
  if (error instanceof HttpError && error.status === 401) {
    return new CommandError("the tracker refused your token", {
      code: "bad-token",
      exitCode: 4,
      hint: "Run tracker login",
    });
  }
  if (error instanceof HttpError && error.status === 404) {
    return new CommandError(error.message, { code: "not-found", hint: "Run tracker issue list --state all" });
  }
  return undefined;
}
