import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { TlsOptions } from "node:tls";
import type { Awaitable } from "../../support/data/io.js";

/** The options of `serve`: the channels to open, who may log in, and what is recorded. */
export interface ServeOptions {
  /** The path of a Unix socket, or the name of a pipe on Windows. Whoever can open it has the highest role. */
  readonly socket?: string;
  /** Opens a telnet console. It needs `auth`, and sends passwords in plain text. */
  readonly telnet?: TelnetOptions;
  /** Opens an SSH console. It needs `auth` and the package `ssh2`. */
  readonly ssh?: SshOptions;
  /** Serves the shell to a browser, and commands over HTTP. */
  readonly web?: WebOptions;
  /** Joins the service's other replicas through Redis, and adds the commands `fleet` and `on`. */
  readonly fleet?: FleetOptions | undefined;
  /** Who may log in over telnet, SSH and the web. `"none"` lets anyone in, with the highest role. */
  readonly auth?: Auth;
  /** Lowest first. The default is viewer, operator, admin. */
  readonly roles?: readonly string[];
  /** A file to append JSON lines to, or a function that takes each entry. */
  readonly audit?: string | ((entry: AuditEntry) => void);
  /** Refuses a command whose start cannot be recorded. By default it runs, and the failure goes to `onError`. */
  readonly auditRequired?: boolean;
  /**
   * Hears of each failure that the service's own people must know of: a handler's bug, an error that a command left
   * uncaught, an audit log that cannot be written. The default writes it to stderr, with its stack.
   */
  readonly onError?: (error: unknown, details: ErrorDetails) => void;
  /** What remote operators may reach on this machine. All are off by default. */
  readonly allow?: {
    /** They may name its files for a `t.input`, and complete their names. */
    readonly files?: boolean;
    readonly fileCompletion?: boolean;
    readonly externalCommands?: boolean;
  };
  /** Changes some of the limits on sessions, times and sizes. */
  readonly limits?: Partial<Limits>;
  /** Lets the process end while its channels are open, and while operators are on them. */
  readonly unref?: boolean;
}

/** The `fleet` option of `serve` and `daemon()`: how this replica finds the others, and what they call it. */
export interface FleetOptions {
  /** A URL that starts `redis://`, `redis+sentinel://` or `redis+cluster://`, or for TLS `rediss`. */
  readonly redis: string;
  /** At least 32 random characters, or two such secrets during a rotation. Whoever has it has every role. */
  readonly secret: string | readonly string[];
  /** This member's. The default is the machine's host name. */
  readonly name?: string | undefined;
  /** For selectors such as `zone=eu`. One without a value is left out. */
  readonly labels?: Readonly<Record<string, string | undefined>> | undefined;
  /** Members of the same group are one fleet. The default is the program's name. */
  readonly group?: string | undefined;
}

/** The second argument of a server's `onError`: what failed, and in whose command if there was one. */
export interface ErrorDetails {
  /** What was going on, such as "cannot write the audit log". */
  readonly what: string;
  readonly user?: string | undefined;
  readonly session?: number | undefined;
  /** The command's words, with secrets masked. */
  readonly line?: string | undefined;
}

export interface TelnetOptions {
  /** 0 picks a free one. */
  readonly port: number;
  /** The default is 127.0.0.1. */
  readonly host?: string;
  /** Needed for any host but loopback: telnet encrypts nothing. */
  readonly allowPlaintextPasswords?: boolean;
}

export interface SshOptions {
  /** 0 picks a free one. */
  readonly port: number;
  /** The default is 127.0.0.1. */
  readonly host?: string;
  /** The file of the private host key, which is created on first use. The default is in the user's state folder. */
  readonly hostKey?: string;
}

/** The `web` option of `serve` and `daemon()`. It needs `port` or `publicUrl`. */
export interface WebOptions {
  /** Opens a listener of the console's own. 0 picks a free port. Without one, pass it requests through `server.web`. */
  readonly port?: number;
  /** The default is 127.0.0.1. */
  readonly host?: string;
  /** Makes the listener speak HTTPS. It takes what `https.createServer` does, such as `key` and `cert`. */
  readonly tls?: TlsOptions;
  /** Where people open the console. Requests for any other host but loopback are refused, as are other sites' pages. */
  readonly publicUrl?: string | URL | readonly (string | URL)[];
  /** The console's path in the requests that reach this process, if a proxy changes it. The default is that of `publicUrl`. */
  readonly path?: string;
  /** The addresses or subnets of the proxies whose `X-Forwarded-For` is believed. `"local"` is one on a Unix socket. */
  readonly proxies?: readonly string[];
  /** Needed for a listener without `tls`, or a `publicUrl` of http, on any host but loopback. */
  readonly allowPlaintextPasswords?: boolean;
  /** The service's own sign-on, which is asked first. Undefined leaves the request to `auth`. */
  readonly identify?: (request: IncomingMessage) => Awaitable<(LoginGrant & { readonly name: string }) | undefined>;
}

/** The console's way into a service's own HTTP server. Each returns whether the request was the console's. */
export interface Web {
  readonly handle: (request: IncomingMessage, response: ServerResponse) => boolean;
  readonly upgrade: (request: IncomingMessage, socket: Duplex, head: Buffer) => boolean;
}

/**
 * Who may log in: anyone (`"none"`), the accounts in `users`, or whoever a function accepts. The function gets each
 * password, and returns a grant such as `{ role }`, `true` for the default role, or `false` to refuse.
 */
export type Auth =
  | "none"
  | { readonly users: Readonly<Record<string, Account>> | ((name: string) => Awaitable<Account | undefined>) }
  | ((login: Login) => Awaitable<LoginGrant | boolean | undefined>);

/** A password that someone has typed. */
export interface Login {
  readonly user: string;
  readonly password: string;
  readonly channel: Channel;
  readonly address: string;
}

export interface Grant {
  /** The default is operator, or the lowest of a program's own roles. */
  readonly role?: string | undefined;
  /** The role that `enable` gives, once the password has been typed again. */
  readonly enableRole?: string | undefined;
}

/** What an `auth` function gives someone who may come in. */
export interface LoginGrant extends Grant {
  /** Says what they are granted now. It is called before each of their commands, and twice a second while they stay. */
  readonly recheck?: (() => Awaitable<Grant | boolean | undefined>) | undefined;
}

/** One user in `auth.users`: how they log in, and the role that they get. */
export interface Account extends Grant {
  /** From `hashPassword`. */
  readonly password?: string | undefined;
  /** Public keys, as lines of an authorized_keys file. */
  readonly keys?: readonly string[] | undefined;
  /** What programs may send to the web console in place of the password. */
  readonly tokens?: readonly Token[] | undefined;
}

/** One of an account's `tokens`: a bearer token for the web console. Only its hash is kept. */
export interface Token {
  /** From `createToken`. */
  readonly hash: string;
  /** Its name in the audit log. The default is the start of its hash. */
  readonly label?: string | undefined;
  /** These two are times as `toISOString` writes them. */
  readonly created?: string | undefined;
  readonly expires?: string | undefined;
}

export type Channel = "socket" | "telnet" | "ssh" | "web" | "fleet";

/** Times are in milliseconds and sizes in bytes. docs/reference/limits.md has the defaults. */
export interface Limits {
  /** Sessions at once, the socket's aside. When all are taken, the user who has the most makes way for others. */
  readonly sessions: number;
  /** Connections that have not logged in yet. */
  readonly pendingLogins: number;
  /** How long a connection has to log in. */
  readonly loginTime: number;
  /** Zero means none. */
  readonly idleTime: number;
  /** The longest line that an operator may send. */
  readonly lineLength: number;
  /** Of one telnet subnegotiation. */
  readonly subnegotiation: number;
  /** Input that has arrived and not yet been read. */
  readonly typeAhead: number;
  /** Output that is waiting for a slow reader. */
  readonly output: number;
  /** Of one HTTP request. */
  readonly body: number;
  /** How long a browser's login lasts. */
  readonly cookieTime: number;
  /** How long running commands have to finish when the server closes. */
  readonly graceTime: number;
}

/** One record of the audit log, as an `audit` function gets it. Later releases may add events. */
export interface AuditEntry {
  readonly version: 1;
  /** As `toISOString` writes it. */
  readonly time: string;
  readonly event:
    | "login"
    | "login-failed"
    | "logout"
    | "command-started"
    | "command"
    | "user-added"
    | "user-replaced"
    | "user-removed"
    | "token-added"
    | "token-revoked"
    | "records-lost";
  readonly user: string;
  readonly channel: Channel;
  readonly address: string;
  /** The session's number, as `who` shows it. */
  readonly session?: number;
  readonly role?: string | undefined;
  /** The command's words, with secrets masked. */
  readonly line?: string;
  /** The same, in the record of a command's start. */
  readonly command?: string;
  /** The SHA-256 fingerprint of the SSH key that was used to log in. */
  readonly key?: string | undefined;
  /** The label of the token that was used to log in, or was added or revoked. */
  readonly token?: string | undefined;
  /** For a change to users: the account as it now is, or last was. Its keys are fingerprints. */
  readonly account?: Grant & { readonly name: string; readonly keys: readonly string[] };
  /** How many records were lost. */
  readonly count?: number;
  readonly exitCode?: number;
  /** The error's stable code. */
  readonly error?: string | undefined;
  /** How long the command ran. */
  readonly milliseconds?: number;
}

/** What `serve` resolves to: a console whose channels are listening. */
export interface Server {
  /** The ports that are being listened on. */
  readonly ports: { readonly telnet?: number; readonly ssh?: number; readonly web?: number };
  /** Lets your own HTTP server pass requests to the web console. */
  readonly web: Web;
  /** Shows a line to the operators who have typed `terminal monitor`. */
  log(message: string): void;
  /** Stops accepting, tells the operators, and resolves when their commands have finished or been stopped. */
  close(): Promise<void>;
}

/** The options of `daemon()`: those of `serve`, and `forward`. */
export interface DaemonOptions extends ServeOptions {
  /**
   * Runs one-shot commands inside the daemon whenever it is running. They get the caller's value of each variable
   * that a parameter's `env` names, and of those listed here.
   */
  readonly forward?: boolean | { readonly env: readonly string[] };
}
