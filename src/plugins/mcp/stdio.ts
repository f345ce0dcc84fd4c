import type { Readable, Writable } from "node:stream";
import { callCommand, suppliedParameters } from "../../core/plugin/call.js";
import { runOf } from "../../core/plugin/run.js";
import type { Context } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import type { Agent } from "./call.js";
import { Calls } from "./calls.js";
import { agreedForms, Requests } from "./older.js";
import { Pipe } from "./pipe.js";
import { type Exchange, type Forms, type Sdk, type Service, unheard } from "./protocol.js";
import { loadSdk } from "./sdk.js";
import { describeServer, type Settings } from "./settings.js";
import { reserveStdout } from "./stdout.js";
import { findTools } from "./tools.js";

/** How long the calls under way have to finish once the client has closed stdin. */
const LAST_CALLS_MS = 2000;
const PING_MS = 1000;

/** Serves until stdin ends or the run is interrupted. */
export async function serve(ctx: Context, role: string, settings: Settings): Promise<void> {
  runOf(ctx).ownProcess?.exitWhenDone();
  // This comes first, since a lazy module may print as it loads.
  const wire = reserveStdout(ctx);
  ctx.defer(wire.release);
  const sdk = await loadSdk();
  const agent = await agentOf(ctx, role, settings);
  const client = new StdioClient(ctx, wire.stream, sdk);
  const calls = new Calls();
  const answering = new Set<Promise<unknown>>();
  const service: Service = {
    ...describeServer(ctx.program, agent, settings),
    hasLogging: true,
    call(params, exchange) {
      const answer = client
        .attend(exchange, (full) => calls.answer(agent, params, full))
        .finally(() => answering.delete(answer));
      answering.add(answer);
      return answer;
    },
  };

  if (ctx.stdin.isTTY) ctx.log(`Serving ${agent.tools.size} MCP tools on stdin and stdout. Ctrl-C stops.`);
  const connection = await sdk.serve(service, client.pipe, (error) => ctx.log.warn(error.message));
  client.pipe.listen();
  const cause = await client.ending;
  if (cause === "input") await lastCalls(answering);
  await connection.close();
  await calls.close();
  // Until it is ended, a pipe that the client holds open keeps the process alive.
  if (cause !== "input") ctx.stdin.destroy();
  if (cause instanceof Error)
    throw new CommandError(`the connection is closed: ${cause.message}`, { code: "protocol" });
  if (cause === "input") await new Promise((resolve) => wire.stream.end(resolve));
}

async function agentOf(ctx: Context, role: string, { roles, maxOutput }: Settings): Promise<Agent> {
  const { program, env, log } = ctx;
  const { given, startFolder } = runOf(ctx);
  const user = { name: "mcp", role };
  const isDebugging = env.BOSUN_DEBUG === "1";
  const supplied = await suppliedParameters(ctx);
  const tools = await findTools(program, {
    role,
    roles,
    // What was given on the server's own command line holds for every call.
    fixed: given.map(({ parameter }) => parameter),
    isSupplied: (one) => supplied.includes(one) || Boolean(one.settings.env && env[one.settings.env]),
    warn: log.warn,
  });
  return {
    name: user.name,
    tools,
    maxOutput,
    isDebugging,
    async run(call) {
      const outcome = await callCommand(ctx, { ...call, user, roles, env, cwd: startFolder });
      if (outcome.code && isDebugging) log.debug(String((outcome.error as Error | undefined)?.stack));
      return outcome;
    },
  };
}

/** The client at the other end of stdin and stdout. */
class StdioClient {
  readonly pipe: Pipe;
  readonly ending: Promise<"input" | "signal" | Error>;
  private readonly stdin: Readable;
  private readonly requests = new Requests();
  /** Set by `initialize`, which only an older client sends. */
  private older: { forms: Forms | undefined } | undefined;

  constructor({ stdin, signal, log }: Context, output: Writable, sdk: Sdk) {
    let end: (cause: "input" | "signal" | Error) => void = () => {};
    this.ending = new Promise((resolve) => (end = resolve));
    this.stdin = stdin;
    stdin.once("end", () => end("input")).once("close", () => end("input"));
    if (signal.aborted) end("signal");
    signal.addEventListener("abort", () => end("signal"), { once: true });
    this.pipe = new Pipe(stdin, output, sdk.createReader(), {
      takes: (message) => {
        if ("method" in message && message.method === "initialize") this.older = { forms: agreedForms(message, sdk) };
        return this.requests.take(message, "");
      },
      onUnreadable: () => log.warn("ignored a line that is not a JSON-RPC message"),
      onFault: end,
    });
  }

  /** Answers a request, with what is known of an older client added to it. */
  async attend<T>(exchange: Exchange, answer: (exchange: Exchange) => Promise<T>): Promise<T> {
    if (!this.older) return answer(exchange);
    const request = this.requests.sender(this.pipe, exchange.id, "");
    const { progress: send } = exchange;
    let hasReported = false;
    const progress: Exchange["progress"] = (update) => {
      hasReported = true;
      return send?.(update) ?? Promise.resolve();
    };
    const result = await answer({ ...exchange, ...this.older, request, progress: send && progress });
    // The SDK's client drops the updates that it reads in one chunk with the result. A round trip parts them.
    if (hasReported && !this.stdin.readableEnded)
      await request("ping", {}, AbortSignal.timeout(PING_MS)).catch(unheard);
    return result;
  }
}

/** Requests piped in from a file are answered, and yet a client that has died leaves no server behind. */
async function lastCalls(calls: ReadonlySet<Promise<unknown>>): Promise<void> {
  // The SDK takes a few promise steps to start a call, and to send its result.
  await new Promise(setImmediate);
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, LAST_CALLS_MS);
  });
  await Promise.race([Promise.allSettled(calls), late]);
  clearTimeout(timer);
  await new Promise(setImmediate);
}
