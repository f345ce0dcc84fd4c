import { statSync } from "node:fs";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { settle } from "../../core/parse/load.js";
import type { Scanner } from "../../core/parse/scanner.js";
import { type Caller, canAsk } from "../../core/run/caller.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Start } from "../../core/tree/plugin.js";
import type { Input, Io, Output } from "../../support/data/io.js";
import { messageOf } from "../../support/data/message.js";
import { workingFolder } from "../../support/store/folders.js";
import { connectLocal, isPipeName } from "../../support/store/local-socket.js";
import type { Question } from "../../support/terminal/questions.js";
import { drained } from "../../support/text/drained.js";
import { contentOf, frameReader, type Kind, PIECE, PROTOCOL, type Request, writeFrame } from "../channels/frames.js";
import { type Screen, screenOf } from "../daemon/forwarded.js";
import type { DaemonOptions } from "../daemon/options.js";
import type { Status } from "./server.js";

/** These decide how output looks, so a forwarded run always gets the caller's. */
const PRESENTATION = ["NO_COLOR", "FORCE_COLOR", "NODE_DISABLE_COLORS", "TERM", "COLUMNS", "BOSUN_DEBUG"];
const STATUS_WAIT_MS = 5000;
const SOCKET_WAIT_MS = 3000;

/** Where a daemon listens, and its pid file if it has one. */
interface Place {
  readonly socket: string;
  readonly pid?: string;
}

interface Attachment {
  /** Is run in place of a session. */
  readonly line?: string | undefined;
  /** Drops the connection, with its reason as the error, without waiting for the other end. */
  readonly cut?: AbortSignal | undefined;
}

/** Runs a one-shot command in the daemon. Undefined if none is listening; once it has been sent, it never runs here. */
export async function forward(place: Place, { argv, io }: Start, options: DaemonOptions): Promise<number | undefined> {
  const socket = await reach(place);
  if (!socket) return undefined;
  // The run has read its words already, but has not yet followed a default command.
  const scanner = (io as Caller).scanner as Scanner;
  await settle(scanner).catch((error) => {
    socket.destroy();
    throw error;
  });
  const declared = scanner.nodes.flatMap((node) => node.parameters).flatMap((parameter) => parameter.env ?? []);
  const names = [...declared, ...PRESENTATION, ...(typeof options.forward === "object" ? options.forward.env : [])];
  return exchange(socket, io, {
    want: "run",
    argv,
    cwd: workingFolder(io),
    env: Object.fromEntries(names.map((name) => [name, io.env[name] ?? null])),
    stdout: screenOf(io.stdout),
    stderr: screenOf(io.stderr),
    canAsk: canAsk(io),
  });
}

/** The handler of an `attach` command. `absent` is the error when nothing is listening. */
export async function attachOrFail(place: Place, ctx: Context, absent: string, how: Attachment = {}): Promise<void> {
  // A context's `ask` is not a caller's, so only its streams go on.
  const { stdout, stderr, env, cwd, signal } = ctx;
  const io = {
    stdout,
    stderr,
    env,
    cwd,
    signal,
    // Opening it is slow, and few commands read it.
    get stdin(): Input {
      return ctx.stdin;
    },
  };
  const session = attach(place, io, how);
  // After Ctrl-C, the command at the other end has its own cleanup to finish.
  ctx.defer(() => session.catch(() => {}));
  const exitCode = await session;
  if (exitCode === undefined) throw new CommandError(absent, { code: "not-running" });
  if (exitCode) throw new CommandError("", { code: "session", exitCode });
}

/** A session on the daemon: a shell at a terminal, and otherwise the script on stdin. Undefined if none is listening. */
async function attach(place: Place, io: Io, { line, cut }: Attachment): Promise<number | undefined> {
  const { stdout } = io;
  const socket = await reach(place);
  if (!socket) return undefined;
  cut?.addEventListener("abort", () => socket.destroy(cut.reason));
  if (line !== undefined) {
    const screen = (stream: Output): Screen => (io.env.TERM === "dumb" ? {} : screenOf(stream));
    const screens = { stdout: screen(stdout), stderr: screen(io.stderr) };
    return exchange(socket, io, { want: "line", line, ...screens, canAsk: canAsk(io) });
  }
  const { stdin } = io;
  if (!stdin.isTTY || !stdout.isTTY) return exchange(socket, io, { want: "script" });

  const rawMode = new (await import("../../support/terminal/raw-mode.js")).RawMode(io, {
    send: (codes) => stdout.writable && stdout.write(codes),
    refresh: () => writeFrame(socket, "resize", { ...screenOf(stdout), isLost: true }),
  });
  rawMode.enter();
  const session = exchange(socket, io, { want: "shell", screen: screenOf(stdout), isDumb: io.env.TERM === "dumb" });
  const type = (bytes: Buffer): void => void writeFrame(socket, "input", bytes);
  const resize = (): void => void writeFrame(socket, "resize", screenOf(stdout));
  const leave = (): void => void writeFrame(socket, "input-end");
  stdin.on("data", type).on("end", leave);
  stdout.on("resize", resize);
  return session.finally(() => {
    stdin.pause().off("data", type).off("end", leave);
    stdout.off("resize", resize);
    rawMode.leave();
  });
}

/** The daemon's status, and with "stop" also its order to stop. Undefined if none is listening. */
export async function query(place: Place, want: "status" | "stop"): Promise<Status | undefined> {
  const socket = await reach(place);
  if (!socket) return undefined;
  let status: Status | undefined;
  let complaint = "";
  const timer = setTimeout(
    () => socket.destroy(new CommandError("the daemon does not answer", { code: "no-answer" })),
    STATUS_WAIT_MS,
  );
  await converse(socket, { want }, (kind, payload) => {
    if (kind === "stdout") status = contentOf(payload);
    else complaint += payload;
  }).finally(() => clearTimeout(timer));
  if (!status) throw new CommandError(complaint.replace(/^\S+: /, "").trim(), { code: "refused" });
  return status;
}

/** A daemon that is alive makes its socket again. Meanwhile it must not be taken for one that is not running. */
async function reach({ socket: path, pid }: Place): Promise<Socket | undefined> {
  const findDaemon = async () => (pid === undefined ? undefined : (await import("./pid-file.js")).readPidFile(pid));
  // Anyone can take a pipe's name while its daemon is not running.
  if (isPipeName(path) && pid !== undefined && !(await findDaemon())) return undefined;
  for (const deadline = Date.now() + SOCKET_WAIT_MS; ; await sleep(50)) {
    const socket = await open(path);
    const daemon = socket ? undefined : await findDaemon();
    if (!daemon) return socket;
    if (Date.now() > deadline)
      throw new CommandError(`the daemon is running, as process ${daemon.pid}, but is not listening on ${path}`, {
        code: "no-answer",
      });
  }
}

function open(path: string): Promise<Socket | undefined> {
  const owner = process.platform === "win32" ? undefined : statSync(path, { throwIfNoEntry: false })?.uid;
  // Words and variables must not go to a socket that someone else has put in a shared folder. Root reaches a service's.
  if (owner !== undefined && owner !== process.getuid?.() && (process.getuid?.() !== 0 || path.startsWith("/tmp/"))) {
    throw new CommandError(`${path} belongs to another user`, { code: "foreign-socket" });
  }
  return new Promise((resolve, reject) => {
    const socket = connectLocal({ path }).on("connect", () => resolve(socket));
    socket.on("error", (error: NodeJS.ErrnoException) =>
      error.code === "ENOENT" || error.code === "ECONNREFUSED" ? resolve(undefined) : reject(error),
    );
  });
}

/** Connects the daemon's end of a run or a session to these streams. Resolves to the exit code. */
function exchange(socket: Socket, io: Io, request: Request): Promise<number> {
  const over = new AbortController();
  const signal = AbortSignal.any([io.signal, over.signal]);
  const interrupt = (): void => void writeFrame(socket, "interrupt", io.signal.reason?.exitCode ?? 130);
  let input: AsyncIterator<Buffer, undefined> | undefined;
  let asking: Promise<unknown> = Promise.resolve();

  const show = (stream: Output, bytes: Buffer): void => {
    if (stream.write(bytes) !== false || socket.isPaused()) return;
    const behind = drained(stream, signal);
    if (behind) socket.pause();
    behind?.then(() => socket.resume());
  };
  const sendInput = async (): Promise<void> => {
    input ??= piecesOf(io.stdin);
    try {
      const { done, value } = await input.next();
      writeFrame(socket, done ? "input-end" : "input", value);
    } catch (cause) {
      // The command must not take what it has got for all of its input.
      socket.destroy(new CommandError(`cannot read stdin: ${messageOf(cause)}`, { code: "unreadable", cause }));
    }
  };
  const answer = async (question: Question): Promise<void> => {
    const ask = (io as Caller).ask ?? (await import("../../support/terminal/local.js")).askerOn(io);
    writeFrame(socket, "answer", await ask(question, signal).catch(() => undefined));
  };

  const ended = converse(socket, request, (kind, payload) => {
    if (kind === "stdout" || kind === "stderr") show(io[kind], payload);
    else if (kind === "want-input") void sendInput();
    else if (kind === "ask") asking = asking.then(() => answer(contentOf(payload)));
  });
  if (io.signal.aborted) interrupt();
  io.signal.addEventListener("abort", interrupt);
  return ended.finally(async () => {
    io.signal.removeEventListener("abort", interrupt);
    over.abort();
    // A read that is still waiting would keep this process alive.
    if (input) io.stdin.destroy();
    await asking;
  });
}

/** The daemon asks again after each frame of input, so an answer in several frames would bring ever more of it. */
async function* piecesOf(stdin: Input): AsyncGenerator<Buffer, undefined> {
  for await (const chunk of stdin) {
    const bytes = Buffer.from(chunk);
    for (let at = 0; at < bytes.length; at += PIECE) yield bytes.subarray(at, at + PIECE);
  }
}

/** Sends a request and hands over each frame, up to the one with the exit code. */
function converse(socket: Socket, request: Request, onFrame: (kind: Kind, payload: Buffer) => void): Promise<number> {
  return new Promise<number>((resolve, reject) => {
    const read = frameReader((kind, payload) =>
      kind === "exit" ? resolve(contentOf(payload)) : onFrame(kind, payload),
    );
    let isFramed = false;
    socket.on("data", (bytes: Buffer) => {
      const start = isFramed ? 0 : bytes.indexOf(0) + 1;
      isFramed ||= start > 0;
      try {
        if (isFramed) read(bytes.subarray(start));
      } catch (error) {
        reject(error);
      }
    });
    socket.on("error", (error) => error instanceof CommandError && reject(error));
    socket.on("close", () =>
      reject(new CommandError("lost the connection to the daemon", { code: "connection-lost" })),
    );
    socket.write("\0");
    writeFrame(socket, "hello", { protocol: PROTOCOL, ...request });
  }).finally(() => socket.destroy());
}
