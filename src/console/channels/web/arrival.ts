import type { IncomingMessage, ServerResponse } from "node:http";
import { interruption } from "../../../core/run/caller.js";
import { Activity, outsideActivities } from "../../../support/process/activity.js";
import type { Origin } from "../../daemon/connection.js";
import type { Hub } from "../../daemon/hub.js";

/** A request that is the console's to answer. */
export interface Arrival {
  readonly hub: Hub;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly origin: Origin;
}

/** Each request counts as a connection. Its socket may be the host's, or carry a proxy's other clients next. */
export function arrive(hub: Hub, request: IncomingMessage, response: ServerResponse, address: string): Arrival {
  const gone = new AbortController();
  const onStray = (error: unknown): void => hub.faults.report(error, { what: "uncaught error in a web request" });
  const activity = outsideActivities(() => new Activity(onStray));
  const onClose = (): void => void (response.writableFinished || activity.enter(() => gone.abort(interruption())));
  // Middleware may have held the request until its client had left.
  if (request.socket.destroyed) onClose();
  else response.on("close", onClose);
  const connection = {
    channel: "web",
    address,
    since: Date.now(),
    activity,
    sessions: 0,
    isOpen: () => !response.writableEnded,
    revoke() {},
  } as const;
  return { hub, request, response, origin: { channel: "web", address, signal: gone.signal, connection } };
}
