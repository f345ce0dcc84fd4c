import type { IncomingMessage, ServerResponse } from "node:http";
import type { RouteHandler } from "../../../core/tree/plugin.js";
import { pause } from "../../../support/process/turns.js";
import { quote } from "../../../support/text/sanitise.js";
import type { Identity } from "../../daemon/access.js";
import type { Hub } from "../../daemon/hub.js";
import type { Web, WebOptions } from "../../daemon/options.js";
import type { Listener } from "../connection.js";
import { type Arrival, arrive } from "./arrival.js";
import { busy, Refusal, sendJson } from "./http.js";
import { listenWeb } from "./listener.js";
import { manualRoute } from "./manuals.js";
import { addressFinder } from "./proxies.js";
import { answerRun } from "./run.js";
import { Site } from "./site.js";
import { visitOf } from "./visit.js";
import { Visitors } from "./visitors.js";

type Route = (arrival: Arrival) => unknown;

/** The console over HTTP: it takes the requests that are its own, checks them, and passes each to its route. */
export class WebConsole {
  /** For the service's own server, which keeps all that is not below the console's path. */
  readonly mounted: Web;
  private readonly site: Site;
  private readonly visitors: Visitors;
  private readonly addressOf: (request: IncomingMessage) => string;
  private readonly routes = new Map<string, Route>();

  constructor(
    private readonly hub: Hub,
    private readonly options: WebOptions,
  ) {
    this.site = new Site(options);
    this.addressOf = addressFinder(options.proxies);
    this.visitors = new Visitors(hub);
    this.mounted = this.entrance(false);
    this.routes.set("run", this.guarded(answerRun));
    this.routes.set("commands", this.guarded(manualRoute(hub)));
  }

  /** Adds a plugin's route. */
  route(name: string, handler: RouteHandler): void {
    if (!/^[\w-][\w.-]*$/.test(name)) throw new TypeError(`a route is one name, such as "metrics", not ${quote(name)}`);
    if (this.routes.has(name)) throw new TypeError(`the web console already has the route ${quote(name)}`);
    const route = this.guarded((arrival, identity) =>
      handler(arrival.request, arrival.response, visitOf(arrival, identity)),
    );
    this.routes.set(name, route);
  }

  /** Opens the listener, if there is to be one. */
  async open(): Promise<Listener | undefined> {
    const { site, options, hub } = this;
    return options.port === undefined ? undefined : listenWeb(this.entrance(true), site, options, hub.limits);
  }

  private entrance(isOwn: boolean): Web {
    return {
      handle: (request, response) => {
        const name = this.nameOf(request, isOwn);
        if (name === undefined) return false;
        const arrival = arrive(this.hub, request, response, this.addressOf(request));
        arrival.origin.connection.activity.enter(() => void this.answer(arrival, name));
        return true;
      },
      upgrade: (_request, socket) => isOwn && Boolean(socket.destroy()),
    };
  }

  /** What a request names, below the console's path. Undefined if it is the host's. */
  private nameOf(request: IncomingMessage & { originalUrl?: string }, isOwn: boolean): string | undefined {
    // Express takes the path that a middleware is mounted at off `url`.
    const [path = ""] = (request.originalUrl ?? request.url ?? "").split("?", 1);
    const base = this.site.paths.find((one) => path.startsWith(one)) ?? (isOwn ? "/" : undefined);
    if (base === undefined) return undefined;
    const name = path.slice(base.length);
    return isOwn || base !== "/" || this.routes.has(name) ? name : undefined;
  }

  private async answer(arrival: Arrival, name: string): Promise<void> {
    try {
      const paused = pause();
      if (paused) await paused;
      this.site.check(arrival.request);
      if (this.hub.closing) throw busy("the server is shutting down");
      const route = this.routes.get(name);
      if (!route) throw new Refusal(404, "not-found", `the console has no ${quote(`/${name}`)}`);
      await route(arrival);
    } catch (error) {
      refuse(arrival.response, this.refusalOf(error));
    }
  }

  private refusalOf(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    this.hub.faults.report(error, { what: "a web request failed" });
    return new Refusal(500, "failed", "the request failed. The service's log says why");
  }

  /** A route for those who have logged in. */
  private guarded(route: (arrival: Arrival, identity: Identity) => unknown): Route {
    return async (arrival) => {
      const identity = await this.visitors.identify(arrival.request, arrival.origin);
      if (identity) return route(arrival, identity);
      const message = arrival.request.headers.authorization
        ? "wrong name, password or token"
        : "log in first: send a name and a password as Basic, or a token as Bearer";
      const challenges = ['Basic realm="console", charset="UTF-8"', 'Bearer realm="console"'];
      throw new Refusal(401, "not-logged-in", message, { "www-authenticate": challenges });
    };
  }
}

function refuse(response: ServerResponse, { status, body, headers }: Refusal): void {
  if (!response.headersSent) sendJson(response, status, body, headers);
  else if (!response.writableEnded) response.destroy();
}
