import { rescan } from "../parse/next.js";
import { Scanner } from "../parse/scanner.js";
import type { Caller } from "../run/caller.js";
import { dispatch } from "../run/dispatch.js";
import type { App } from "../tree/node.js";
import type { Start } from "../tree/plugin.js";

/** For a `start` hook: runs the command now, with no plugin's hooks. Resolves to the exit code, or throws its error. */
export async function runWithoutHooks({ program, argv, io }: Start): Promise<number> {
  const app = program as App;
  const scanner = await rescan(new Scanner(app.base, app.root, app.spec, []), argv);
  const outcome = await dispatch({ ...app, plugins: [], hasHooks: false }, scanner, io as Caller, app.name);
  if ("error" in outcome) throw outcome.error;
  return outcome.code;
}
