import { command } from "../../../core/run/define.js";
import type { Child, Listing } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import { shorten } from "../../../support/text/shorten.js";
import { duration } from "../text.js";
import { period, watchFor } from "../waiting.js";
import { pathGrouper } from "./names.js";
import { Tally } from "./tally.js";
import { followTraffic } from "./traffic.js";

const ROUTE_WIDTH = 60;

export function requestsCommand(listing: Listing): Child {
  return command({
    summary: "Time the HTTP requests in and out, by route",
    description: "The slowest route is first. A request that is still in flight counts with its age.",
    ...listing,
    options: {
      for: period,
      limit: t.int({ default: 20, min: 1, help: "The most routes to show" }),
      paths: t.flag({ help: "Do not take many names in one place of a path for one :id" }),
    },
    async run({ for: milliseconds, limit, paths }, ctx) {
      const tally = new Tally(paths ? (path) => path : pathGrouper());
      const stop = followTraffic(tally);
      await watchFor(milliseconds, "HTTP requests", ctx).finally(stop);
      return tally.routes().slice(0, limit);
    },
    text(routes) {
      if (!routes.length) return "There were no HTTP requests.";
      const time = (milliseconds: number | null): string =>
        (milliseconds === null ? "" : duration(milliseconds)).padStart(6);
      const rows = routes.map(({ direction, method, route, count, errors, p50, p95, max, inFlight, oldest }) => ({
        count,
        errors,
        p50: time(p50),
        p95: time(p95),
        max: time(max),
        inFlight: inFlight ? `${inFlight}, ${time(oldest).trim()}` : "",
        route: `${direction.padEnd(3)} ${method} ${shorten(route, ROUTE_WIDTH)}`,
      }));
      return [rows];
    },
  });
}
