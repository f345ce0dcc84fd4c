// Node and Fastify publish each request on diagnostics channels, which cost nothing while no one subscribes.

import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { ClientRequest, type IncomingMessage, ServerResponse } from "node:http";
import { activeHandles } from "../handles.js";
import { quietly } from "../registry.js";
import { patternOf, routedBy, urlOf } from "./routes.js";
import type { Route, Tally } from "./tally.js";

/** A request of `fetch` or undici. */
interface Fetch {
  readonly origin: string | URL;
  readonly method: string;
  readonly path: string;
}

interface Flight {
  readonly began: number;
  /** It is asked late, since a framework routes a request after it has begun. */
  readonly route: () => Route;
  status?: number | undefined;
}

const MOST_IN_FLIGHT = 100_000;

/** Counts requests until the returned function is called, which adds those that are still in flight. */
export function followTraffic(tally: Tally): () => void {
  const flights = new Map<object, Flight>();
  const patterns = new WeakMap<IncomingMessage, string>();

  const begin = (key: object, route: Flight["route"]): void => {
    if (flights.size < MOST_IN_FLIGHT && !flights.has(key)) flights.set(key, { began: performance.now(), route });
  };
  const noteStatus = (key: object, status: number | undefined): void => {
    const flight = flights.get(key);
    if (flight) flight.status = status;
  };
  const end = (key: object, isAnswered: boolean, status = flights.get(key)?.status): void => {
    const flight = flights.get(key);
    if (!flight) return;
    flights.delete(key);
    quietly(() => tally.ended(flight.route(), performance.now() - flight.began, !isAnswered || (status ?? 500) >= 500));
  };

  // These two are listeners of the requests that outlast the watch, and are taken off those.
  function onServed(this: ServerResponse): void {
    end(this, this.writableFinished, this.statusCode);
  }
  function onCalled(this: ClientRequest & { res?: IncomingMessage | null }): void {
    end(this, this.res?.complete === true, this.res?.statusCode);
  }
  const serve = (response: ServerResponse): void => {
    const request = response.req;
    const { method = "" } = request;
    begin(response, () => {
      const known = patterns.get(request) ?? routedBy(request);
      return { direction: "in", method, route: known ?? patternOf(urlOf(request)), isKnown: known !== undefined };
    });
    response.on("close", onServed);
  };
  const call = (request: ClientRequest): void => {
    if (flights.has(request)) return;
    const origin = `${request.protocol}//${request.getHeader("host") ?? request.host}`;
    begin(request, () => ({ direction: "out", method: request.method, route: origin + patternOf(request.path) }));
    request.on("close", onCalled);
  };
  const fetchRoute = ({ origin, method, path }: Fetch): Route => ({
    direction: "out",
    method,
    route: new URL(origin).origin + patternOf(path),
  });

  const stops = [
    listen<{ response: ServerResponse }>("http.server.request.start", ({ response }) => serve(response)),
    listen<{ request: { raw: IncomingMessage }; route: { url?: string } }>(
      "tracing:fastify.request.handler:start",
      ({ request, route }) => route.url && patterns.set(request.raw, route.url),
    ),
    // Node 20 has only the second, which comes once the request has been sent.
    listen<{ request: ClientRequest }>("http.client.request.created", ({ request }) => call(request)),
    listen<{ request: ClientRequest }>("http.client.request.start", ({ request }) => call(request)),
    listen<{ request: Fetch }>("undici:request:create", ({ request }) => begin(request, () => fetchRoute(request))),
    listen<{ request: Fetch; response: { statusCode: number } }>("undici:request:headers", ({ request, response }) =>
      noteStatus(request, response.statusCode),
    ),
    listen<{ request: Fetch }>("undici:request:trailers", ({ request }) => end(request, true)),
    listen<{ request: Fetch }>("undici:request:error", ({ request }) => end(request, false)),
  ];
  // A request that hangs began before anyone came to look.
  for (const socket of activeHandles()) {
    const message = (socket as { _httpMessage?: unknown })._httpMessage;
    if (message instanceof ServerResponse) quietly(() => serve(message));
    else if (message instanceof ClientRequest) quietly(() => call(message));
  }

  return () => {
    for (const stop of stops) stop();
    for (const [key, { route, began }] of flights) {
      quietly(() => tally.stillInFlight(route(), performance.now() - began));
      if (key instanceof ServerResponse) key.off("close", onServed);
      else if (key instanceof ClientRequest) key.off("close", onCalled);
    }
    flights.clear();
  };
}

/** What a subscriber throws would end the process. */
function listen<M>(channel: string, hear: (message: M) => unknown): () => void {
  const subscriber = (message: unknown): void => void quietly(() => hear(message as M));
  subscribe(channel, subscriber);
  return () => void unsubscribe(channel, subscriber);
}
