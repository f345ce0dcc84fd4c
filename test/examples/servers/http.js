import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/**
 * A server on loopback until the test ends. `answer(request)` gives `[status, body, headers?]`, where a body that is
 * not a string is sent as JSON. `intercept(request, proceed)`, when a test sets it, answers in its place.
 */
export async function serveHttp(answer) {
  const handle = { requests: [], intercept: undefined };
  const server = createServer(async (incoming, response) => {
    const sent = await text(incoming).catch(() => "");
    const { pathname, searchParams } = new URL(incoming.url, handle.url);
    const request = {
      method: incoming.method,
      path: decodeURIComponent(pathname),
      query: Object.fromEntries(searchParams),
      headers: incoming.headers,
      body: sent ? JSON.parse(sent) : undefined,
      hangUp: () => incoming.socket.destroy(),
    };
    handle.requests.push(request);
    const proceed = () => answer(request);
    const [status, body, headers] = (await handle.intercept?.(request, proceed)) ?? proceed();
    const isJson = typeof body !== "string";
    response.writeHead(status, {
      "content-type": isJson ? "application/json; charset=utf-8" : "text/html",
      ...headers,
    });
    response.end(isJson ? JSON.stringify(body) : body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(close);
  return Object.assign(handle, { url: `http://127.0.0.1:${server.address().port}`, close });
}

/** An answer that never comes. */
export const silence = () => new Promise(() => {});
