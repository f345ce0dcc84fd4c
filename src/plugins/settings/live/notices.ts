import type { Session } from "../../../core/tree/session.js";
import { quote, sanitise } from "../../../support/text/sanitise.js";
import { type Change, type Commit, changesValue } from "../commits/state.js";
import type { PluginState } from "../plugin-state.js";

const MOST_NAMED = 5;

/** Tells the operators what has happened, and the program what has gone wrong. No notice holds a value. */
export class Notices {
  /** Stands in for stderr while a run opens the store. */
  log: ((message: string) => void) | undefined;

  constructor(private readonly plugin: PluginState) {}

  /** `author` is the session that made the commit, which needs no notice. */
  announce({ user, comment, reason, confirms, changes }: Commit, author?: Session): void {
    const paths = listPaths(changes);
    if (reason && paths) this.tell(`settings rolled back: ${paths} (${reason})`, author);
    if (confirms) this.tell(`${user} confirmed the settings`, author);
    if (!reason && paths)
      this.tell(`${user} committed settings: ${paths}${comment ? ` (${quote(comment)})` : ""}`, author);
  }

  tell(message: string, except?: Session): void {
    for (const session of this.plugin.sessions) if (session !== except) session.notify(`% ${sanitise(message)}`);
  }

  readonly warn = (problem: string): void => {
    if (!this.log) this.tell(`warning: settings: ${problem}`);
    this.record(problem);
  };

  /** Tells the program alone. */
  record(problem: string): void {
    const message = `settings: ${sanitise(problem)}`;
    const { sessions, options } = this.plugin;
    // The operator of a local shell has the process's own screen, and is told there.
    const isLocal = [...sessions].some(({ user }) => !user);
    try {
      if (options.onWarning) options.onWarning(message);
      else if (this.log) this.log(message);
      else if (!isLocal) console.warn(`warning: ${message}`);
    } catch {
      // A logger that fails must not stop a commit halfway.
    }
  }
}

export function listPaths(changes: readonly Change[]): string {
  const paths = changes.filter(changesValue).map(({ path }) => path);
  const more = paths.length > MOST_NAMED ? ` and ${paths.length - MOST_NAMED} more` : "";
  return paths.slice(0, MOST_NAMED).join(", ") + more;
}
