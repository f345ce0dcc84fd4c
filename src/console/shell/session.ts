import type { Grammar } from "../../core/parse/scanner.js";
import { type Caller, interruption } from "../../core/run/caller.js";
import type { RunContext } from "../../core/run/context.js";
import { refuseOneShot } from "../../core/run/roles.js";
import type { Context, Env, User } from "../../core/tree/context.js";
import { type App, buildNode, type Node } from "../../core/tree/node.js";
import type { Outcome } from "../../core/tree/plugin.js";
import type { Child } from "../../core/tree/spec.js";
import type { Background } from "../../plugins/workers/ticket.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import { FILTERS } from "./filters.js";
import { History } from "./history.js";
import type { JobTable } from "./jobs/table.js";
import type { ShellOptions } from "./plugin.js";

/** What all the sessions of one shell or one server share. It never changes. */
export interface Setup {
  readonly app: App;
  /** The program without its plugins, whose hooks are not for the built-ins. */
  readonly bareApp: App;
  readonly builtins: Node;
  readonly filters: Node;
  readonly options: ShellOptions;
  readonly env: Env;
  readonly cwd: string;
  /** Whether TAB may list this machine's files. */
  readonly files: boolean;
  /** The longest line, in bytes. */
  readonly lineLimit: number;
  /** How much output may wait for a slow reader before its command is stopped. */
  readonly outputLimit: number;
  /** Told when an interrupted handler is left running, which must not keep a local shell's process alive. */
  readonly onAbandon?: (() => void) | undefined;
}

/** A context that the operator has entered: the words that lead to its group. */
export interface Level {
  readonly node: Node;
  readonly words: readonly string[];
  readonly quoted: readonly boolean[];
  readonly label: string;
}

/** Where the jobs of a local shell, or of all the sessions of a server, are kept. */
export interface JobHost {
  readonly sessions: Iterable<Session>;
  /** A server's, lowest first. */
  readonly roles?: readonly string[];
  /** Absent until a job is started or asked for. */
  table?: JobTable;
}

/** The caller of each command in a session. */
export interface SessionCaller extends Caller {
  readonly session: Session;
}

/** One operator's state, on any channel. A daemon extends it with who they are. */
export class Session {
  levels: readonly Level[] = [];
  history = new History();
  /** The rows of a page, from `terminal length`. Zero turns paging off, and undefined follows the terminal. */
  pageLength: number | undefined;
  /** No further line is to be read. */
  closing = false;
  /** Aborts the command that is running, if one is. */
  running: AbortController | undefined;
  /** Stops waiting for a command that was aborted and still has not ended. */
  abandon: (() => void) | undefined;
  user: User | undefined;
  refusal: Grammar["refusal"] = refuseOneShot;
  onLog: Caller["onLog"];
  jobs: JobHost = { sessions: [this] };
  /** Set on the session that a job runs in, which is its own. */
  job: Background | undefined;

  constructor(
    readonly setup: Setup,
    readonly terminal?: Terminal,
  ) {}

  get prompt(): string {
    const label = this.levels.at(-1)?.label;
    return `${this.setup.app.name}${label ? `(${label})` : ""}${this.mark} `;
  }

  get columns(): number {
    return this.terminal?.columns ?? 80;
  }

  /** Waits for a command's work: a cleanup, a hook or a filter may ignore its signal. `abandon` makes it reject. */
  unlessAbandoned<T>(work: Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.abandon = () => reject(interruption());
      work.then(resolve, reject);
    });
  }

  /** The last character of the prompt. */
  protected get mark(): string {
    return ">";
  }

  /** Hears of each command as it starts. The result hears how it ended. `describe` gives its words, secrets masked. */
  observe?(describe: () => string): (outcome: Outcome) => void;
}

/** The session that a built-in is running in. */
export function sessionOf<S extends Session = Session>(ctx: Context): S {
  return ((ctx as RunContext).caller as SessionCaller).session as S;
}

export function createSetup(
  app: App,
  builtins: Readonly<Record<string, Child>>,
  rest: Pick<Setup, "env" | "cwd" | "files" | "lineLimit" | "outputLimit" | "onAbandon">,
): Setup {
  const plugin = app.plugins.find(({ name }) => name === "shell") as { shellOptions?: ShellOptions } | undefined;
  const options = plugin?.shellOptions ?? {};
  return {
    ...rest,
    app,
    options,
    bareApp: { ...app, plugins: [], hasHooks: false },
    builtins: buildNode("group", { commands: builtins }),
    filters: buildNode("group", { commands: { ...FILTERS, ...options.filters } }),
  };
}
