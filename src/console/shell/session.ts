import { inspect } from "node:util";
import type { Grammar } from "../../core/parse/scanner.js";
import { type Caller, interruption } from "../../core/run/caller.js";
import { errorData, strayMessage } from "../../core/run/report.js";
import { refuseOneShot } from "../../core/run/roles.js";
import type { Context } from "../../core/tree/context.js";
import type { Job, JobStorage } from "../../core/tree/job.js";
import { type App, buildNode, type Node } from "../../core/tree/node.js";
import type { Outcome, Plugin } from "../../core/tree/plugin.js";
import type * as Api from "../../core/tree/session.js";
import type { User } from "../../core/tree/session.js";
import type { Child } from "../../core/tree/spec.js";
import type { Env } from "../../support/data/io.js";
import type { Quoting } from "../../support/line/split.js";
import { Activity } from "../../support/process/activity.js";
import type { Terminal } from "../../support/terminal/terminal.js";
import { sanitise, sanitiseLines } from "../../support/text/sanitise.js";
import { FILTERS } from "./filters.js";
import { History } from "./history.js";
import type { JobTable } from "./jobs/table.js";

/** What all the sessions of one shell or one server share. It never changes. */
export interface Setup {
  readonly app: App;
  /** The program without its plugins, whose hooks are not for the built-ins. */
  readonly bareApp: App;
  readonly builtins: Node;
  readonly filters: Node;
  readonly env: Env;
  readonly cwd: string;
  /** The program's options as they were given to the `shell` command. They stand before every line. */
  readonly options?: readonly string[];
  /** Whether TAB may list this machine's files. */
  readonly files: boolean;
  /** The longest line, in bytes. */
  readonly lineLimit: number;
  /** How much output may wait for a slow reader before its command is stopped. */
  readonly outputLimit: number;
  /** Called before a lazy command's module is loaded. Throwing refuses that, for now. */
  readonly beforeLoad?: Grammar["beforeLoad"];
  /** Told when an interrupted handler is left running, which must not keep a local shell's process alive. */
  readonly onAbandon?: (() => void) | undefined;
}

/** A context that the operator has entered: the words that lead to its group. */
export interface Level {
  readonly node: Node;
  readonly words: readonly string[];
  readonly quoted: readonly Quoting[];
  readonly label: string;
}

/** Where the jobs of a local shell, or of all the sessions of a server, are kept. */
export interface JobHost {
  readonly sessions: Iterable<Session>;
  /** A server's, lowest first. */
  readonly roles?: readonly string[];
  /** Hears how a job ended that an earlier process started. */
  readonly onRecoveredEnd?: (job: RunningJob, outcome: Outcome) => void;
  /** Absent until a job is started or asked for. */
  table?: JobTable;
}

/** A job, as whoever answers for it needs it. */
export interface RunningJob extends Job {
  readonly storage: JobStorage | undefined;
  readonly endedAt: number | undefined;
  cancel(): void;
}

/** One operator's state, on any channel. A daemon extends it with who they are. */
export class Session implements Api.Session {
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
  /** On a daemon: where the operator is. */
  readonly origin?: Job["ticket"]["origin"];
  refusal: Grammar["refusal"] = refuseOneShot;
  onLog: Caller["onLog"];
  jobs: JobHost = { sessions: [this] };
  /** Set on the session that a job runs in, which is its own. */
  job: Job | undefined;
  /** On the session of a job: the one that it was started from. */
  starter: Session | undefined;
  private hasStrayed = false;
  private isAttached = false;
  private readonly states = new Map<string | symbol, unknown>();
  /** Undefined once the session has ended. */
  private cleanups: (() => unknown)[] | undefined = [];

  constructor(
    readonly setup: Setup,
    readonly terminal?: Terminal,
    /** Shows the operator some lines, out of turn. */
    protected readonly say: (text: string) => void = (text) => terminal?.write(text),
  ) {}

  get prompt(): string {
    const mark = this.mode?.mark;
    const label = mark === undefined && this.levels.at(-1)?.label;
    let prompt = `${this.title}${label ? `(${label})` : ""}${mark === undefined ? this.mark : sanitise(mark)} `;
    for (const plugin of this.setup.app.plugins) {
      if (!plugin.prompt) continue;
      this.callHook(plugin, "prompt", () => {
        prompt = sanitise(plugin.prompt?.(prompt, this) as string);
      });
    }
    return prompt;
  }

  /** That of the innermost context, if it has one. */
  get mode(): Api.Mode | undefined {
    return this.levels.at(-1)?.node.spec.mode || undefined;
  }

  /** The variables of a command. Those that a daemon was started with say nothing of its operator's terminal. */
  get env(): Env {
    const { env } = this.setup;
    if (!this.user) return env;
    if (this.terminal?.isDumb) return { ...env, FORCE_COLOR: undefined, TERM: "dumb" };
    return env.FORCE_COLOR === undefined ? env : { ...env, FORCE_COLOR: undefined };
  }

  get columns(): number {
    return this.terminal?.columns ?? 80;
  }

  state<T>(key: string | symbol, create: () => T): T {
    if (!this.states.has(key)) this.states.set(key, create());
    return this.states.get(key) as T;
  }

  notify(message: string): void {
    if (this.cleanups) this.say(`${sanitiseLines(String(message))}\n`);
  }

  defer(cleanup: () => unknown): void {
    // A job may outlast its session.
    if (this.cleanups) this.cleanups.push(cleanup);
    else void this.attempt(cleanup);
  }

  leaveContext(): void {
    this.levels = this.levels.slice(0, -1);
  }

  setTerminal({ length, width }: Parameters<Api.Session["setTerminal"]>[0]): void {
    this.pageLength = length ?? this.pageLength;
    if (width !== undefined) this.terminal?.resize(width || 2048, 0);
  }

  /** Tells the plugins, once, that an operator is at the prompt. */
  attach(): void {
    if (this.isAttached) return;
    this.isAttached = true;
    for (const plugin of this.setup.app.plugins)
      if (plugin.attach) this.callHook(plugin, "attach hook", () => plugin.attach?.(this));
  }

  private callHook({ name }: Plugin, hook: string, call: () => void): void {
    new Activity((error) => this.fault(`the ${hook} of the plugin "${name}" failed`, error)).enter(call);
  }

  close(): void {
    this.closing = true;
    if (!this.running) this.terminal?.close();
  }

  /** Runs the cleanup, once the last line has run. It never throws. */
  async cleanUp(): Promise<void> {
    for (let cleanup = this.cleanups?.pop(); cleanup; cleanup = this.cleanups?.pop()) await this.attempt(cleanup);
    this.cleanups = undefined;
  }

  private async attempt(cleanup: () => unknown): Promise<void> {
    const onFailure = (error: unknown): void => this.fault("the cleanup of a session failed", error);
    await new Activity(onFailure).run(async () => cleanup()).catch(onFailure);
  }

  /** Hears of an error that a command's code has left uncaught. One that has stopped its command is shown as that's. */
  stray(error: unknown, line: string, hasStopped: boolean): void {
    this.logFailure(`uncaught error in "${line}"`, error, line);
    if (hasStopped) return;
    this.hasStrayed = true;
    this.notify(`% ${line}: ${strayMessage(error)}`);
  }

  /** The exit code of lines that have all succeeded. A rejection is known to be unhandled only after a turn. */
  async strayExitCode(): Promise<number> {
    await new Promise(setImmediate);
    return this.hasStrayed ? 1 : 0;
  }

  /** Tells of a failure that belongs to no command. */
  fault(what: string, error: unknown): void {
    this.logFailure(what, error);
    this.notify(`warning: ${what}: ${errorData(error).message}`);
  }

  /** Keeps a failure's stack for whoever must mend it. In a local shell that is the operator, if they ask for it. */
  protected logFailure(_what: string, error: unknown, _line?: string): void {
    if (this.setup.env.BOSUN_DEBUG === "1") this.notify(inspect(error));
  }

  /** Waits for a command's work: a cleanup, a hook or a filter may ignore its signal. `abandon` makes it reject. */
  unlessAbandoned<T>(work: Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const abandon = (): void => reject(interruption());
      this.abandon = abandon;
      work.then(resolve, reject);
    });
  }

  /** What the prompt starts with. */
  protected get title(): string {
    return this.setup.app.name;
  }

  /** The last character of the prompt. */
  protected get mark(): string {
    return ">";
  }

  /** Called before each command is read. Rejecting refuses it. */
  admit?(): Promise<void> | undefined;

  /** Hears of each command. `describe` gives its words with secrets masked, and with `isFaulty` all that may be one. */
  observe?(describe: (isFaulty: boolean) => string, job?: RunningJob): Observer;
}

/** Follows one command. */
export interface Observer {
  /** Told once its values have been accepted. Rejecting stops it. */
  begin(): Promise<void>;
  end(outcome: Outcome): void;
  /** For a job that did not start after all, whose line has an observer of its own. */
  withdraw(): void;
}

/** The session that a built-in is running in. */
export function sessionOf<S extends Session = Session>(ctx: Context): S {
  return ctx.session as S;
}

export function createSetup(
  app: App,
  builtins: Readonly<Record<string, Child>>,
  rest: Pick<Setup, "env" | "cwd" | "options" | "files" | "lineLimit" | "outputLimit" | "beforeLoad" | "onAbandon">,
): Setup {
  return {
    ...rest,
    app,
    bareApp: { ...app, plugins: [], hasHooks: false },
    builtins: buildNode("group", { commands: builtins }),
    filters: buildNode("group", {
      commands: Object.assign({ ...FILTERS }, ...app.plugins.map((plugin) => plugin.filters)),
    }),
  };
}
