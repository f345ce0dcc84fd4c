import { closeSync, fstatSync, mkdirSync, openSync, readSync } from "node:fs";
import { rm } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runOf } from "../../core/plugin/run.js";
import { internalsOf } from "../../core/run/context.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import { startScript } from "../../support/process/start-script.js";
import { withLock } from "../../support/store/files.js";
import { query } from "./client.js";
import { DETACHED, type Message, type Report } from "./foreground.js";
import type { Home } from "./home.js";
import { birthOf, isAlive, readPidFile } from "./pid-file.js";
import type { Status } from "./server.js";

const START_WAIT_MS = 60_000;
const POLL_MS = 25;

/** Starts this program again, detached, with these words. Resolves once it is listening, or another one is. */
export async function startDetached(
  ctx: Context,
  home: Home,
  words: readonly string[],
): Promise<{ status: Status; started: boolean }> {
  const running = await query(home, "status");
  if (running) return { status: running, started: false };
  const script = process.argv[1];
  if (!script)
    throw new CommandError("only a program that is a file can be started in the background", { code: "no-script" });

  mkdirSync(dirname(home.log), { recursive: true, mode: 0o700 });
  const log = openSync(home.log, "a+", 0o600);
  ctx.defer(() => closeSync(log));
  const logStart = fstatSync(log).size;
  const flags = process.execArgv.filter((flag) => !flag.startsWith("--inspect"));
  const child = startScript(
    { flags, script, words },
    {
      // Not ctx.cwd, which --cwd may have changed: the child is given that option again.
      cwd: runOf(ctx).startFolder,
      // Nor ctx.env: what a .env file added to that must not become the child's real environment.
      env: { ...internalsOf(ctx).caller.env, [DETACHED]: "1" },
      detached: true,
      windowsHide: true,
      stdio: ["ignore", log, log, "ipc"],
    },
  );
  let isListening = false;
  ctx.defer(() => {
    if (!isListening) child.kill();
    if (child.connected) child.disconnect();
    child.unref();
  });

  const report = await new Promise<Report>((resolve, reject) => {
    const fail = (message: string): void =>
      resolve({ error: { code: "start-failed", message: `${message}${logSince(log, logStart)}` } });
    const timer = setTimeout(() => fail(`the daemon was not listening after ${START_WAIT_MS / 1000}s`), START_WAIT_MS);
    const onClose = (): void => fail("the daemon ended before it was listening");
    const onMessage = (message: Message | null): void => {
      if (message?.[DETACHED]) resolve(message[DETACHED]);
    };
    child.on("message", onMessage).once("error", reject).once("close", onClose);
    ctx.defer(() => clearTimeout(timer) ?? child.off("close", onClose));
  });
  if ("status" in report) {
    isListening = true;
    return { status: report.status, started: true };
  }
  const winner = report.error.code === "already-running" ? await query(home, "status") : undefined;
  if (winner) return { status: winner, started: false };
  throw new CommandError(report.error.message, report.error);
}

/**
 * Asks the daemon to stop and waits until it has. False if none was running. A signal goes only to a process that is
 * proved to be the one that wrote the pid file.
 */
export async function stopDaemon(home: Home, force: boolean, patience: number): Promise<boolean> {
  const recorded = await readPidFile(home.pid);
  const status =
    force && recorded
      ? undefined
      : await query({ socket: home.socket }, "stop").catch((error) => (recorded ? undefined : Promise.reject(error)));
  const target = recorded ?? (status && { pid: status.pid, birth: birthOf(status.pid, home.pid) });
  if (target && !status && isAlive(target, home.pid)) process.kill(target.pid, force ? "SIGKILL" : "SIGTERM");

  for (const deadline = Date.now() + patience; target && isAlive(target, home.pid); await sleep(POLL_MS)) {
    if (Date.now() > deadline)
      throw new CommandError(`process ${target.pid} has not stopped. To kill it, pass --force`, {
        code: "still-running",
      });
  }
  await withLock(home.pid, async () => (await readPidFile(home.pid)) ?? rm(home.pid, { force: true }));
  return target !== undefined;
}

/** What the child has written, which holds the reason when it crashed. */
function logSince(log: number, start: number): string {
  const bytes = Buffer.alloc(4096);
  const from = Math.max(start, fstatSync(log).size - bytes.length);
  const text = bytes.toString("utf8", 0, readSync(log, bytes, 0, bytes.length, from)).trim();
  return text && `:\n${text}`;
}
