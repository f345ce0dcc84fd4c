import { Readable } from "node:stream";
import type { Server } from "@modelcontextprotocol/sdk/server/index.js";
import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import type * as Protocol from "@modelcontextprotocol/sdk/types.js";
import { callCommand } from "../../core/plugin/call.js";
import { rootOf } from "../../core/plugin/commands.js";
import { runOf } from "../../core/plugin/run.js";
import { interruption } from "../../core/run/caller.js";
import { importPeer } from "../../core/run/peer.js";
import type { Context, LogLevel } from "../../core/tree/context.js";
import { CommandError } from "../../core/tree/errors.js";
import { nearest } from "../../support/text/nearest.js";
import { quote } from "../../support/text/sanitise.js";
import { CallOutput } from "./output.js";
import { ProgressReporter } from "./progress.js";
import { askerFor } from "./questions.js";
import { reserveStdout } from "./stdout.js";
import { findTools, type Tool } from "./tools.js";

export interface Settings {
  readonly role: string;
  readonly roles: readonly string[];
  readonly maxOutput: number;
  readonly instructions: string | undefined;
}

type Request = RequestHandlerExtra<Protocol.ServerRequest, Protocol.ServerNotification>;

interface Service {
  readonly ctx: Context;
  readonly settings: Settings;
  readonly server: Server;
  readonly protocol: typeof Protocol;
}

/** How long the calls under way have to finish once the client has closed stdin. */
const LAST_CALLS_MS = 2000;
const PING_MS = 1000;

/** Serves until stdin ends or the run is interrupted. */
export async function serve(ctx: Context, settings: Settings): Promise<void> {
  runOf(ctx).ownProcess?.exitWhenDone();
  // This comes first, since a lazy module may print as it loads.
  const wire = reserveStdout(ctx);
  ctx.defer(wire.release);
  const [{ Server }, { StdioServerTransport }, protocol] = await importPeer("@modelcontextprotocol/sdk", "mcp", () =>
    Promise.all([
      import("@modelcontextprotocol/sdk/server/index.js"),
      import("@modelcontextprotocol/sdk/server/stdio.js"),
      import("@modelcontextprotocol/sdk/types.js"),
    ]),
  );
  const tools = await findTools(ctx, settings.role, settings.roles);
  const { name, version = "0.0.0" } = ctx.program;
  const { summary, description } = rootOf(ctx.program).definition;
  const about = [summary ?? [], description ?? []].flat().join("\n\n");
  // The SDK's other server class takes Zod schemas and validates by itself, which here is the parser's job.
  const server = new Server(
    { name, version },
    { capabilities: { tools: {}, logging: {} }, instructions: settings.instructions ?? about },
  );
  const service: Service = { ctx, settings, server, protocol };
  const calls = new Set<Promise<unknown>>();

  server.setRequestHandler(protocol.ListToolsRequestSchema, () => ({
    tools: [...tools.values()].map((tool) => tool.listed),
  }));
  server.setRequestHandler(protocol.CallToolRequestSchema, ({ params }, request) => {
    const tool = tools.get(params.name);
    if (!tool) throw unknownTool(params.name, tools, protocol);
    const call = answer(service, tool, params.arguments ?? {}, request).finally(() => calls.delete(call));
    calls.add(call);
    return call;
  });
  let fault = "";
  server.onerror = (error) => {
    const isUnreadable = error instanceof SyntaxError || error.name === "ZodError";
    fault = isUnreadable ? "ignored a line that is not a JSON-RPC message" : error.message;
    ctx.log.warn(fault);
  };

  if (ctx.stdin.isTTY) ctx.log(`Serving ${tools.size} MCP tools on stdin and stdout. Ctrl-C stops.`);
  const ending = endOf(server, ctx);
  await server.connect(new StdioServerTransport(ctx.stdin, wire.stream));
  const cause = await ending;
  if (cause === "input") await lastCalls(calls);
  // This aborts the calls that are left. Their cleanup is waited for.
  await server.close();
  await Promise.allSettled(calls);
  // Until it is ended, a pipe that the client holds open keeps the process alive.
  if (cause !== "input") ctx.stdin.destroy();
  if (cause === "fault") throw new CommandError(`the connection is closed: ${fault}`, { code: "protocol" });
  if (cause === "input") await new Promise((resolve) => wire.stream.end(resolve));
}

function endOf(server: Server, { stdin, signal }: Context): Promise<"input" | "signal" | "fault"> {
  return new Promise((resolve) => {
    stdin.once("end", () => resolve("input")).once("close", () => resolve("input"));
    server.onclose = () => resolve("fault");
    if (signal.aborted) resolve("signal");
    signal.addEventListener("abort", () => resolve("signal"), { once: true });
  });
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

async function answer(
  service: Service,
  tool: Tool,
  given: Record<string, unknown>,
  request: Request,
): Promise<Protocol.CallToolResult> {
  const { ctx, server, settings, protocol } = service;
  const { role, roles, maxOutput } = settings;
  const { env } = ctx;
  const controller = new AbortController();
  const cancel = (): void => controller.abort(interruption());
  if (request.signal.aborted) cancel();
  request.signal.addEventListener("abort", cancel, { once: true });

  // A notification can fail only once the connection has closed, which ends the call anyway.
  const unheard = (): void => {};
  const progressToken = request._meta?.progressToken;
  const progress = new ProgressReporter((update) => {
    if (progressToken === undefined) return;
    request.sendNotification({ method: "notifications/progress", params: { ...update, progressToken } }).catch(unheard);
  });
  const output = new CallOutput(maxOutput);
  const onLog = (level: LogLevel, data: string): void => {
    // What is logged is printed too, and so has the same limit.
    if ((level === "debug" && env.BOSUN_DEBUG !== "1") || !output.hasRoomFor(data)) return;
    const message = { level: level === "warn" ? ("warning" as const) : level, logger: tool.listed.name, data };
    server.sendLoggingMessage(message).catch(unheard);
  };
  const outcome = await callCommand(ctx, {
    path: tool.route,
    values: given,
    user: { name: "mcp", role },
    roles,
    // The process's own stdin carries the protocol.
    stdin: Readable.from([], { objectMode: false }),
    stdout: output.stdout,
    stderr: output.stderr,
    env,
    cwd: runOf(ctx).startFolder,
    signal: controller.signal,
    ask: askerFor(server),
    onLog,
    meter: ({ label, total }) => progress.track(label, total),
    results: output,
  });
  progress.close();
  if (outcome.code && env.BOSUN_DEBUG === "1") ctx.log.debug(String((outcome.error as Error | undefined)?.stack));
  if (progress.sent && progressToken !== undefined && !ctx.stdin.readableEnded) {
    // The SDK's client drops the updates that it reads in one chunk with the result. A round trip parts them.
    await request.sendRequest({ method: "ping" }, protocol.EmptyResultSchema, { timeout: PING_MS }).catch(unheard);
  }
  return output.result(outcome);
}

function unknownTool(name: string, tools: ReadonlyMap<string, Tool>, { ErrorCode }: typeof Protocol): Error {
  const near = nearest(name, tools.keys());
  const message = `unknown tool ${quote(name)}${near ? `. Did you mean "${near}"?` : ""}`;
  // An McpError would put its code in the message, to which the client adds it again.
  return Object.assign(new Error(message), { code: ErrorCode.InvalidParams });
}
