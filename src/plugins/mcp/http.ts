import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { rootOf } from "../../core/plugin/commands.js";
import { CommandError } from "../../core/tree/errors.js";
import type { RouteHandler, Serving, Visit } from "../../core/tree/plugin.js";
import type { Agent } from "./call.js";
import { Calls } from "./calls.js";
import { OlderClients } from "./http-older.js";
import type { McpOptions } from "./options.js";
import { type Service, unheard } from "./protocol.js";
import { loadSdk } from "./sdk.js";
import { describeServer, settingsOf } from "./settings.js";
import { findTools } from "./tools.js";

/** The route `/mcp` of a web console: streamable HTTP, with the tools of whoever has logged in. */
export async function mcpRoute({ program, log, defer }: Serving, options: McpOptions): Promise<RouteHandler> {
  const settings = settingsOf(options);
  const calls = new Calls();
  const older = new OlderClients();
  const toolsByRole = new Map<string, Promise<Agent["tools"]>>();
  const { options: general } = rootOf(program);
  // Loading it for the first request would hold the host's event loop. A server that lacks it still has its other uses.
  const sdk = await loadSdk().catch((error) => (error instanceof CommandError ? error : Promise.reject(error)));
  defer(() => calls.close());

  async function agentOf({ user, roles, call }: Visit): Promise<Agent> {
    const { role: highest = user.role, maxOutput } = settings;
    const role = roles.indexOf(highest) < roles.indexOf(user.role) ? highest : user.role;
    const tools =
      toolsByRole.get(role) ??
      findTools(program, {
        role,
        roles,
        fixed: [],
        // The server's environment or config may have these. If they were required, a model would make values up.
        isSupplied: (one) => Boolean(one.settings.env) || general.includes(one),
        warn: (message) => log(`mcp: ${message}`),
      });
    toolsByRole.set(role, tools);
    return { name: user.name, tools: await tools, maxOutput, isDebugging: false, run: call };
  }

  async function answer(incoming: IncomingMessage, visit: Visit): Promise<Response> {
    if (sdk instanceof CommandError) return refusal(501, `${sdk.message}, and restart the server`);
    if (incoming.method !== "POST") return refusal(405, "this is an MCP endpoint, which takes POST", { allow: "POST" });
    const body = await visit.json();
    const agent = await agentOf(visit);
    const request = new Request("http://localhost/mcp", {
      method: "POST",
      headers: protocolHeaders(incoming),
      signal: visit.signal,
    });
    const service: Service = {
      ...describeServer(program, agent, settings),
      hasLogging: true,
      call: (params, exchange) => calls.answer(agent, params, exchange),
    };
    const current = await sdk.answerCurrent?.(service, request, body);
    return current ?? older.answer(sdk, service, { request, body, user: agent.name, signal: visit.signal });
  }

  return async (request, response, visit) => send(await answer(request, visit), response);
}

/** The SDK has no use for the others, such as the login. */
function protocolHeaders({ headers }: IncomingMessage): [string, string][] {
  return Object.entries(headers)
    .filter(([name]) => name === "accept" || name === "content-type" || name.startsWith("mcp-"))
    .map(([name, value]) => [name, String(value)]);
}

function refusal(status: number, message: string, headers?: Record<string, string>): Response {
  return Response.json({ jsonrpc: "2.0", id: null, error: { code: -32000, message } }, { status, headers });
}

async function send({ status, headers, body }: Response, response: ServerResponse): Promise<void> {
  // Whether the connection stays open is for the host's server to say.
  const own = Object.fromEntries([...headers].filter(([name]) => name !== "connection"));
  response.writeHead(status, {
    ...own,
    "cache-control": "no-store, no-transform",
    "x-content-type-options": "nosniff",
  });
  if (!body) return void response.end();
  if (headers.get("content-type") === "text/event-stream") response.flushHeaders();
  await pipeline(Readable.fromWeb(body), response).catch(unheard);
}
