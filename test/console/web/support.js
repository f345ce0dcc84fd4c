import { EventEmitter, once } from "node:events";
import http from "node:http";
import https from "node:https";
import { serve } from "bosun/daemon";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { quickAuth, reader } from "../daemon/support.js";
import { lab } from "../shell/lab.js";

/** The lab's web console, on a listener of its own unless `web` has no port. It closes when the test ends. */
export async function serveWeb({ commands, plugins, web = { port: 0 }, ...options } = {}) {
  const [audit, faults] = [[], []];
  const server = await serve(lab({ commands, plugins }), {
    web,
    auth: quickAuth,
    audit: (entry) => audit.push(entry),
    onError: (error, { what }) => faults.push(`${what}: ${error.message}`),
    ...options,
    limits: { graceTime: 0, ...options.limits },
  });
  onTestFinished(() => server.close());
  return { server, audit, faults, url: `http://127.0.0.1:${server.ports.web}/` };
}

export const basic = (user, password = user) => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`,
});

/** Starts a request, and resolves to its response. Unlike `fetch`, it can send any Host. A body that is no text is sent as JSON. */
export function open(url, { body, method = body === undefined ? "GET" : "POST", headers, ...rest } = {}) {
  return new Promise((resolve, reject) => {
    const all = { ...(body !== undefined && { "content-type": "application/json" }), ...headers };
    const request = url.startsWith("https:") ? https.request : http.request;
    const outgoing = request(url, { method, headers: all, agent: false, ...rest }, resolve).on("error", reject);
    onTestFinished(() => void outgoing.destroy());
    outgoing.end(typeof body === "string" || body instanceof Buffer ? body : JSON.stringify(body));
  });
}

/** A whole response. `body` is its JSON, or else its text. */
export async function send(url, settings) {
  const response = await open(url, settings);
  const text = Buffer.concat(await response.toArray()).toString();
  const isJson = text && response.headers["content-type"]?.startsWith("application/json");
  return { status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(text) : text };
}

/** `POST /run`, as admin unless the headers say otherwise. */
export const run = (url, body, headers) => send(`${url}run`, { body, headers: { ...basic("admin"), ...headers } });

/** Logs in as the page does. Resolves to the headers that then stand for the login. */
export async function cookieOf(url, user = "admin", password = user) {
  const { headers } = await send(`${url}login`, { body: { user, password } });
  return { cookie: headers["set-cookie"][0].split(";")[0] };
}

/**
 * A terminal's WebSocket, read as `reader` reads a stream. It rejects with the status of a refusal. Unless `takes` is
 * false, it acknowledges what comes as the page does.
 */
export async function terminal(url, headers = basic("admin"), { takes = true, ...settings } = {}) {
  const socket = new WebSocket(`${url}terminal?columns=100&rows=0`, { headers, ...settings });
  onTestFinished(() => socket.terminate());
  const stream = Object.assign(new EventEmitter(), {
    write: (keys) => socket.send(Buffer.from(keys.replace("\r\n", "\r"))),
  });
  const messages = [];
  socket.on("message", (data, isBinary) => {
    if (isBinary) stream.emit("data", data);
    else messages.push(JSON.parse(data));
    if (takes) socket.send(JSON.stringify({ kind: "taken", length: data.length }));
  });
  socket.on("close", () => stream.emit("close")).on("error", () => {});
  const client = { ...reader(stream), socket, messages };
  await once(socket, "open");
  return client;
}

/** Starts an HTTP server of the host's on loopback, until the test ends. Resolves to its port. */
export async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return server.address().port;
}
