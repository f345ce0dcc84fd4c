import { request } from "node:http";
import { serve } from "bosun/daemon";
import { onTestFinished } from "vitest";
import { quickAuth } from "../daemon/support.js";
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
