import type * as Mcp from "@modelcontextprotocol/server";
import type { Exchange, Sdk, Service } from "./protocol.js";
import { hasForms } from "./questions.js";

/** The adapter for `@modelcontextprotocol/server`, which knows both eras. */
export async function loadSdk2(): Promise<Sdk> {
  const [sdk, { serveStdio }] = await Promise.all([
    import("@modelcontextprotocol/server"),
    import("@modelcontextprotocol/server/stdio"),
  ]);
  return {
    revisions: sdk.SUPPORTED_PROTOCOL_VERSIONS,
    createReader: () => new sdk.ReadBuffer(),
    serve: async (service, transport, onerror) => serveStdio(() => createServer(sdk, service), { transport, onerror }),
    async connect(service, transport) {
      const server = createServer(sdk, service);
      await server.connect(transport);
      return server;
    },
    createHttpTransport: () => new sdk.WebStandardStreamableHTTPServerTransport(),
    async answerCurrent(service, request, parsedBody) {
      if (await sdk.isLegacyRequest(request, parsedBody)) return undefined;
      const handler = sdk.createMcpHandler(() => createServer(sdk, service), {
        legacy: "reject",
        // The tools never change, so a subscription would only hold a connection open.
        maxSubscriptions: 0,
        // Only a stream has the pings that keep a proxy from cutting off a long command.
        responseMode: "sse",
      });
      return handler.fetch(request, { parsedBody });
    },
  };
}

function createServer(sdk: typeof Mcp, service: Service): Mcp.Server {
  const { name, version, instructions, hasLogging } = service;
  // The SDK's other server class validates arguments by itself, which here is the parser's job.
  const server = new sdk.Server(
    { name, version },
    { capabilities: { tools: {}, ...(hasLogging && { logging: {} }) }, instructions },
  );
  server.setRequestHandler("tools/list", () => ({ tools: service.list() }));
  server.setRequestHandler("tools/call", ({ params }, { mcpReq }) => service.call(params, exchangeOf(sdk, mcpReq)));
  return server;
}

function exchangeOf(sdk: typeof Mcp, request: Mcp.ServerContext["mcpReq"]): Exchange {
  const { id, signal, log, envelope, inputResponses } = request;
  const progressToken = request._meta?.progressToken;
  const state = request.requestState();
  const capabilities = (envelope as Record<string, unknown> | undefined)?.[sdk.CLIENT_CAPABILITIES_META_KEY];
  return {
    id,
    signal,
    log,
    progress:
      progressToken === undefined
        ? undefined
        : (update) => request.notify({ method: "notifications/progress", params: { ...update, progressToken } }),
    forms: hasForms(capabilities) ? "rich" : undefined,
    retry:
      state !== undefined || Object.keys(inputResponses ?? {}).length
        ? { state, replies: inputResponses ?? {} }
        : undefined,
  };
}
