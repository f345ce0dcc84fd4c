import type { IncomingMessage, ServerResponse } from "node:http";
import type { Awaitable, Env, Io } from "../../support/data/io.js";
import type { Client } from "./client.js";
import type { Context } from "./context.js";
import type { StoredJob } from "./job.js";
import type { Param, ParameterInfo, Values } from "./param.js";
import type { Session, User } from "./session.js";
import type { Child, Program } from "./spec.js";

type OptionsOf<O> = Values<Record<never, never>, O>;

/** Adds to a program. It applies once per `name`. */
export interface Plugin<O = Readonly<Record<string, Param>>> {
  readonly name: string;
  /** A group here joins the program's group of the same name. Any other command gives way to the program's own. */
  readonly commands?: Readonly<Record<string, Child>>;
  /** Options of every command, never keywords. Their values go to the hooks below, not to handlers. */
  readonly options?: O;
  /**
   * An option of the program's with the same key is then another option, which hides the plugin's. Without this, the
   * two have one value.
   */
  readonly optionsGiveWay?: boolean;
  /** Called as a program that lists the plugin is defined. */
  listed?(program: Program): void;
  /** Called once argv has been read, in a one-shot run. Returning an exit code takes the run over. */
  start?(start: Start): Awaitable<number | undefined | void>;
  /** Supplies the config phase. */
  config?(request: ConfigRequest, options: OptionsOf<O>): Awaitable<Config | undefined>;
  /** Returns members to add to the context. */
  context?(ctx: Context, options: OptionsOf<O>): Awaitable<object & Partial<Context>>;
  /** Called before each handler. Throwing stops the command. */
  before?(ctx: Context, values: Readonly<Record<string, unknown>>, options: OptionsOf<O>): unknown;
  /** Called after each handler, its output and its cleanup, however it ended. */
  after?(ctx: Context, outcome: Outcome): unknown;
  /** More filters for after `|` in a session. One with a built-in's name replaces it. */
  readonly filters?: Readonly<Record<string, Filter>> | undefined;
  /** Called before the first prompt of a session. A script has none. */
  attach?(session: Session): void;
  /** Called for each prompt of a session, with the prompt so far. Returns the one to show. */
  prompt?(prompt: string, session: Session): string;
  /** Called as a server starts, before it listens. Throwing stops it from starting. */
  serve?(server: Serving): unknown;
  /** The jobs of a scope that earlier processes stored, oldest first. Called when a session first looks at its jobs. */
  recoverJobs?(program: Program, scope: string): Promise<readonly StoredJob[]>;
}

/** A server, as a plugin sees it. */
export interface Serving {
  readonly program: Program;
  /** The socket that it is about to listen on, if it has one. */
  readonly socket: string | undefined;
  /** Shows a line to the operators who have typed `terminal monitor`. */
  readonly log: (message: string) => void;
  /** Registers cleanup. It runs last to first, once the server's sessions have ended or it has failed to start. */
  readonly defer: (cleanup: () => unknown) => void;
  /** Whether it has a web console, and so whether a route is worth loading. */
  readonly hasWeb: boolean;
  /** Serves `name`, below the web console's own path, to those who have logged in. Without `web` it does nothing. */
  readonly route: (name: string, handler: RouteHandler) => void;
}

/** Answers a request of any method. If it throws, the request is answered with an error. */
export type RouteHandler = (request: IncomingMessage, response: ServerResponse, visit: Visit) => unknown;

/** A request to the web console, whose host, origin and login have been checked. */
export interface Visit {
  readonly user: User;
  /** The server's, lowest first. */
  readonly roles: readonly string[];
  /** Aborts if the client leaves before the response is complete. */
  readonly signal: AbortSignal;
  /** The body. It rejects one that is too large or is not JSON, with an error that is answered with its own status. */
  json(): Promise<unknown>;
  /** Runs a command as this user, under the console's limits and audit log. It never throws, and may outlast the request. */
  call(call: VisitCall): Promise<Outcome>;
}

/** As a call of `callCommand`. Its `env` and `cwd` are the server's, unless it brings its own. */
export interface VisitCall extends Omit<Client, "user" | "env" | "cwd">, Partial<Pick<Client, "env" | "cwd">> {
  readonly path: Route;
  readonly values: Readonly<Record<string, unknown>>;
}

/** What `filter()` returns. List it in the `filters` of `shell()` or of a plugin, and it can follow a `|`. */
export interface Filter extends Child {
  /** @internal */
  readonly transform: (lines: AsyncIterable<string>, values: never) => Awaitable<AsyncIterable<string>>;
}

/** What a function that makes handlers may say of one, as properties of it. */
export interface HandlerMarks {
  /** As a job it calls `stored`, and the operator is not told that it has started until it has. */
  readonly storesJob?: boolean;
  /** Loads what it would import on first use. A server calls this as it starts. */
  readonly preload?: () => Promise<unknown>;
}

/** The process, to a run that has it to itself: that of `main()`. */
export interface OwnProcess {
  /** Stops `main()` from catching SIGINT and SIGTERM, so that the command, or a child of it, can. */
  releaseSignals(): void;
  /** Has the process end after the run, even if timers or connections are left open. */
  readonly exitWhenDone: () => void;
}

/** The way from the root of a tree to a command: a name for each step, or null for a group's `catchAll`. */
export type Route = readonly (string | null)[];

/** The argument of a plugin's `start` hook: a one-shot run whose argv has been read, but which has not begun. */
export interface Start {
  readonly program: Program;
  readonly argv: readonly string[];
  /** The names that lead to the command that argv names. */
  readonly path: readonly string[];
  /** What the run is about to do. `"welcome"` is the banner and help of a run with no words. */
  readonly action: "run" | "help" | "version" | "welcome";
  /** Whether the command is bound to this process: marked `oneShot`, or external. */
  readonly oneShot: boolean;
  readonly io: Io;
  /** Present under `main()`. */
  readonly ownProcess?: OwnProcess | undefined;
  /** @internal It comes from the run, so that a plugin's file needs no copy of the dispatch path. */
  dispatchWithoutHooks(): Promise<Outcome>;
}

/** The first argument of a plugin's `config` hook: the run that needs values. */
export interface ConfigRequest {
  readonly program: Program;
  /** The names that lead to the command. */
  readonly path: readonly string[];
  /** The same way, with each `catchAll` on it. */
  readonly route?: Route;
  /** The options of the other plugins, which a config may fill too. */
  readonly pluginOptions?: readonly ParameterInfo[];
  readonly env: Env;
  readonly cwd: string;
  /** Set when the words come from a daemon's operator, who must not get to choose what the daemon loads. */
  readonly user: User | undefined;
  /** Writes a warning to the run's stderr. */
  readonly warn: (message: string) => void;
}

/** What a plugin's `config` hook returns: the source of values for options that were not given. */
export interface Config {
  /** Replaces the working folder of this run. */
  readonly cwd?: string;
  /** Replaces the environment of this run, for parameters and as `ctx.env`. */
  readonly env?: Env;
  /** The file that a variable of `env` is from, unless it is of the real environment. */
  fileOf?(variable: string): string | undefined;
  /** An option's value, as words for its own type to convert: one, or any number for a `multiple` option. */
  get(key: string): { readonly words: readonly string[]; readonly file: string } | undefined;
}

/** How a command ended. */
export interface Outcome {
  readonly code: number;
  /** What the handler returned. */
  readonly value?: unknown;
  readonly error?: unknown;
}
