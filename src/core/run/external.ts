import type { ChildProcess, ChildProcessWithoutNullStreams, SpawnOptions } from "node:child_process";
import { findExecutable, isRunnable, SCRIPT } from "../../support/process/executables.js";
import { homeFolder, locate } from "../../support/process/home.js";
import { exitStatus, relaySignals } from "../../support/process/relay.js";
import { startScript } from "../../support/process/start-script.js";
import { findExtensions } from "../parse/extensions.js";
import { unknownWord } from "../parse/mistakes.js";
import { rescan } from "../parse/next.js";
import type { Context } from "../tree/context.js";
import { CommandError } from "../tree/errors.js";
import { spawnAnyFile } from "./batch-file.js";
import { internalsOf, type RunContext } from "./context.js";
import { withOptions } from "./external-options.js";
import { handOver } from "./hand-over.js";

const EVALUATES = /^(-e|-p|-pe|--eval|--print|--input-type)$/;

/** The handler of an external subcommand. */
export async function runExternal(
  given: readonly string[],
  location: string | URL | undefined,
  context: Context,
): Promise<void> {
  const ctx = internalsOf(context);
  const { scanner } = ctx.resolution;
  const named = scanner.nodes.at(-2)?.spec.catchAll === scanner.branch && !location ? given.slice(0, 1) : [];
  const name = [ctx.program.name, ...ctx.path, ...named].join("-");
  const file = location ? locate(location) : findExecutable(name, ctx.env);
  if (!file && named[0] !== undefined) {
    const before = await rescan(scanner, [], scanner.words.length - given.length);
    await findExtensions(before, ctx.env);
    throw unknownWord(before, named[0]);
  }
  if (!file || !isRunnable(file)) {
    const problem = file ? `${file} is missing or cannot be run` : `"${name}" is not in ${homeFolder()} or on the PATH`;
    throw new CommandError(problem, { code: "not-installed", exitCode: 127 });
  }

  const words = [...given.slice(named.length), ...(scanner.help || scanner.has("help") ? ["--help"] : [])];
  const open = (options: SpawnOptions): ChildProcess =>
    SCRIPT.test(file)
      ? startScript({ flags: nodeFlags(), script: file, words }, options)
      : spawnAnyFile(file, words, options);
  const exitCode = await start(open, ctx);
  if (exitCode) throw new CommandError("", { code: "external", exitCode });
}

function start(open: (options: SpawnOptions) => ChildProcess, ctx: RunContext): Promise<number> {
  const { cwd, caller } = ctx;
  const env = withOptions(ctx);
  if (caller.ownProcess) {
    caller.ownProcess.releaseSignals();
    return relaySignals(open({ env, cwd, stdio: "inherit" }));
  }
  // Output that goes through a filter is not the terminal's.
  if (caller.handOver && ctx.stdout.isTTY) {
    // A plugin may have taken the name `ctx.handOver`.
    return handOver(() => follow(open({ env, cwd, stdio: "inherit" }), ctx), ctx);
  }
  // A daemon on Windows has no console, and its child would open one.
  const child = open({ env, cwd, windowsHide: true }) as ChildProcessWithoutNullStreams;
  child.stdout.pipe(ctx.stdout, { end: false });
  child.stderr.pipe(ctx.stderr, { end: false });
  // A child need not read its input.
  ctx.stdin.pipe(child.stdin).on("error", () => {});
  ctx.defer(() => ctx.stdin.unpipe(child.stdin));
  return follow(child, ctx);
}

/** Resolves to the exit status of a child, which does not outlast its command. */
function follow(child: ChildProcess, ctx: RunContext): Promise<number> {
  const interrupt = (): void => void child.kill("SIGINT");
  ctx.signal.addEventListener("abort", interrupt);
  ctx.defer(() => {
    ctx.signal.removeEventListener("abort", interrupt);
    child.kill("SIGKILL");
  });
  return exitStatus(child);
}

/** This process's node flags, with any debugger on the next port, since this process holds its own. */
function nodeFlags(): string[] {
  // Code to evaluate would run again, in place of the child's script.
  const flags = process.execArgv.filter(
    (flag, at, all) => !EVALUATES.test(flag.split("=")[0] as string) && !EVALUATES.test(all[at - 1] ?? ""),
  );
  return flags.map((flag) => {
    const [, option, host = "", port = "9229"] = /^(--inspect(?:-brk|-port|-wait)?)(?:=(.*:)?(\d+))?$/.exec(flag) ?? [];
    return option && port !== "0" ? `${option}=${host}${Number(port) + 1}` : flag;
  });
}
