import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { RouteHandler } from "../../../core/tree/plugin.js";
import { pause } from "../../../support/process/turns.js";
import { quote } from "../../../support/text/sanitise.js";
import type { Identity } from "../../daemon/access.js";
import type { Origin } from "../../daemon/connection.js";
import type { Hub } from "../../daemon/hub.js";
import type { Web, WebOptions } from "../../daemon/options.js";
import { type Listener, takeOn } from "../connection.js";
import { type Arrival, arrive } from "./arrival.js";
import { ASSET_NAMES, answerAsset, loadPage, type Page } from "./assets.js";
import { busy, Refusal, sendJson } from "./http.js";
import { listenWeb } from "./listener.js";
import { answerLogin } from "./login.js";
import { manualRoute } from "./manuals.js";
import { addressFinder } from "./proxies.js";
import { answerRun } from "./run.js";
import { Site } from "./site.js";
import { serveTerminal } from "./terminal.js";
import { declineUpgrade, isAnswering, refuseUpgrade, wantsWebSocket } from "./upgrade.js";
import { visitOf } from "./visit.js";
import { type Visitor, Visitors } from "./visitors.js";

type Route = (arrival: Arrival) => unknown;

/** Stands for the console's path without its last slash. No route can have this name. */
const UNSLASHED = "?";

/** The console over HTTP: it takes the requests that are its own, checks them, and passes each to its route. */
export class WebConsole {
  /** For the service's own server, which keeps all that is not below the console's path. */
  readonly mounted: Web;
  private readonly site: Site;
  private readonly visitors: Visitors;
  private readonly addressOf: (request: IncomingMessage) => string;
  private readonly routes = new Map<string, Route>();
  private page: Page | string = "the console is starting";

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
    this.routes.set("login", (arrival) => answerLogin(arrival, this.visitors));
    this.routes.set("terminal", refuseRequest);
    this.routes.set(UNSLASHED, addSlash);
    for (const name of ASSET_NAMES) this.routes.set(name, (arrival) => answerAsset(arrival, name, this.page));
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

  /** Loads the page, and opens the listener if there is to be one. */
  async open(): Promise<Listener | undefined> {
    const { site, options, hub } = this;
    this.page = await loadPage();
    return options.port === undefined ? undefined : listenWeb(this.entrance(true), site, options, hub.limits);
  }

  close(): void {
    this.visitors.cookies.close();
  }

  private entrance(isOwn: boolean): Web {
    return {
      handle: (request, response) => {
        const name = this.nameOf(request, isOwn);
        if (name === undefined) return false;
        const begin = (): void => {
          const arrival = arrive(this.hub, request, response, this.addressOf(request));
          arrival.origin.connection.activity.enter(() => void this.answer(arrival, name));
        };
        // A pipelined request waits its turn. Until then, its response would not hear that the client had left.
        if (response.socket) begin();
        else response.once("socket", begin);
        return true;
      },
      upgrade: (request, stream, head) => {
        const socket = stream as Socket;
        const name = this.nameOf(request, isOwn);
        if (name === undefined) return false;
        // An upgrade that was pipelined would share the socket with the answers before it.
        if (isAnswering(socket)) socket.destroy();
        else if (name === "terminal" && wantsWebSocket(request)) {
          const origin = takeOn(this.hub, "web", socket, this.addressOf(request));
          origin.connection.activity.enter(() => void this.openTerminal(request, socket, head, origin));
        } else declineUpgrade(request, socket, head);
        return true;
      },
    };
  }

  /** What a request names, below the console's path. Undefined if it is the host's. */
  private nameOf(request: IncomingMessage, isOwn: boolean): string | undefined {
    const path = pathOf(request);
    if (path && this.site.paths.includes(`${path}/`)) return UNSLASHED;
    const base = this.site.paths.find((one) => path.startsWith(one)) ?? (isOwn ? "/" : undefined);
    if (base === undefined) return undefined;
    const name = path.slice(base.length);
    return isOwn || base !== "/" || this.routes.has(name) ? name : undefined;
  }

  private async answer(arrival: Arrival, name: string): Promise<void> {
    try {
      await this.admit(arrival.request);
      const route = this.routes.get(name);
      if (!route) throw new Refusal(404, "not-found", `the console has no ${quote(`/${name}`)}`);
      await route(arrival);
    } catch (error) {
      refuse(arrival.response, this.refusalOf(error));
    }
  }

  private async openTerminal(request: IncomingMessage, socket: Socket, head: Buffer, origin: Origin): Promise<void> {
    try {
      await this.admit(request);
      const visitor = await this.visitorOf(request, origin);
      if (typeof this.page === "string") throw new Refusal(501, "missing-peer", this.page);
      const size = new URLSearchParams(request.url?.split("?")[1]);
      this.page.sockets.handleUpgrade(request, socket, head, (webSocket) =>
        serveTerminal(this.hub, webSocket, origin, visitor, size),
      );
    } catch (error) {
      refuseUpgrade(socket, this.refusalOf(error));
    }
  }

  /** What holds for every request and every upgrade. */
  private async admit(request: IncomingMessage): Promise<void> {
    const paused = pause();
    if (paused) await paused;
    this.site.check(request);
    if (this.hub.closing) throw busy("the server is shutting down");
  }

  private refusalOf(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    this.hub.faults.report(error, { what: "a web request failed" });
    return new Refusal(500, "failed", "the request failed. The service's log says why");
  }

  /** A route for those who have logged in. */
  private guarded(route: (arrival: Arrival, identity: Identity) => unknown): Route {
    return async (arrival) => route(arrival, (await this.visitorOf(arrival.request, arrival.origin)).identity);
  }

  private async visitorOf(request: IncomingMessage, origin: Origin): Promise<Visitor> {
    const visitor = await this.visitors.identify(request, origin);
    if (visitor) return visitor;
    const message = request.headers.authorization
      ? "wrong name, password or token"
      : "log in first: send a name and a password as Basic, or a token as Bearer";
    const challenges = ['Basic realm="console", charset="UTF-8"', 'Bearer realm="console"'];
    throw new Refusal(401, "not-logged-in", message, { "www-authenticate": challenges });
  }
}

/** The page's addresses are relative, and so is this one, since a proxy may have changed the start of the path. */
function addSlash({ request, response }: Arrival): void {
  response.writeHead(308, { location: `./${pathOf(request).split("/").at(-1)}/` }).end();
}

function refuseRequest(): never {
  const advice = 'Pass "upgrade" events to server.web.upgrade, and have any proxy pass the Upgrade header on';
  throw new Refusal(426, "needs-upgrade", `this path takes only a WebSocket. ${advice}`);
}

/** Express takes the path that a middleware is mounted at off `url`. */
function pathOf({ originalUrl, url = "" }: IncomingMessage & { originalUrl?: string }): string {
  return (originalUrl ?? url).split("?", 1)[0] as string;
}

function refuse(response: ServerResponse, { status, body, headers }: Refusal): void {
  if (!response.headersSent) sendJson(response, status, body, headers);
  else if (!response.writableEnded) response.destroy();
}
