import type { Transport as Transport1 } from "@modelcontextprotocol/sdk/shared/transport.js";
import type { CallToolResult, Tool } from "@modelcontextprotocol/sdk/types.js";
import type { JSONRPCMessage, Transport } from "@modelcontextprotocol/server";
import type { Connection, HttpTransport, Sdk, Service } from "./protocol.js";

/** Stands for the request id 0, which this SDK takes for no id when it is cancelled. */
const ZERO = "bosun:0";

/** The adapter for `@modelcontextprotocol/sdk` 1.x, which knows only older clients. */
export async function loadSdk1(): Promise<Sdk> {
  const [{ Server }, { ReadBuffer }, { WebStandardStreamableHTTPServerTransport }, types] = await Promise.all([
    import("@modelcontextprotocol/sdk/server/index.js"),
    import("@modelcontextprotocol/sdk/shared/stdio.js"),
    import("@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js"),
    import("@modelcontextprotocol/sdk/types.js"),
  ]);

  async function serve(service: Service, transport: Transport, onError?: (error: Error) => void): Promise<Connection> {
    const { name, version, instructions, hasLogging } = service;
    const server = new Server(
      { name, version },
      { capabilities: { tools: {}, ...(hasLogging && { logging: {} }) }, instructions },
    );
    server.setRequestHandler(types.ListToolsRequestSchema, () => ({ tools: service.list() as Tool[] }));
    server.setRequestHandler(types.CallToolRequestSchema, ({ params }, request) => {
      const { requestId, signal, sendNotification } = request;
      const progressToken = request._meta?.progressToken;
      return service.call(params, {
        id: requestId === ZERO ? 0 : requestId,
        signal,
        log: (level, data, logger) => server.sendLoggingMessage({ level, data, logger }),
        progress:
          progressToken === undefined
            ? undefined
            : (update) => sendNotification({ method: "notifications/progress", params: { ...update, progressToken } }),
      }) as Promise<CallToolResult>;
    });
    server.onerror = onError;
    await server.connect(transport as Transport1);
    renameZero(transport);
    return server;
  }

  return {
    revisions: types.SUPPORTED_PROTOCOL_VERSIONS,
    createReader: () => new ReadBuffer(),
    serve,
    connect: serve,
    createHttpTransport: () => new WebStandardStreamableHTTPServerTransport() as HttpTransport,
  };
}

function renameZero(transport: Transport): void {
  const { onmessage } = transport;
  const send = transport.send.bind(transport);
  transport.onmessage = (message, extra) => onmessage?.(renamed(message, 0, ZERO), extra);
  transport.send = (message, options) =>
    send(renamed(message, ZERO, 0), options?.relatedRequestId === ZERO ? { relatedRequestId: 0 } : options);
}

function renamed(message: JSONRPCMessage, from: string | 0, to: string | 0): JSONRPCMessage {
  if ("id" in message) return message.id === from ? { ...message, id: to } : message;
  if (!("params" in message) || message.params?.requestId !== from) return message;
  return { ...message, params: { ...message.params, requestId: to } };
}
