import { AsyncLocalStorage } from "node:async_hooks";
import { Console } from "node:console";
import type { Io } from "../data/io.js";

interface Route {
  /** Undefined once its work has ended. */
  streams: Pick<Io, "stdout" | "stderr"> | undefined;
  console?: Console | undefined;
  readonly outer: Route | undefined;
}

type Methods = Record<string, (...args: unknown[]) => void>;

// Tracking async context slows every promise in the process, so it is off while no one uses the console.
const IDLE_MS = 1000;
const routes = new AsyncLocalStorage<Route>();
let running = 0;
let idle: NodeJS.Timeout | undefined;

/**
 * Runs `work` with the global console writing to these streams, for `work` and whatever it starts, until it ends.
 * All other code keeps the console that it had.
 */
export async function withConsole<T>(streams: Pick<Io, "stdout" | "stderr">, work: () => Promise<T>): Promise<T> {
  idle ??= install();
  const route: Route = { streams, outer: currentRoute() };
  running++;
  try {
    return await routes.run(route, work);
  } finally {
    route.streams = undefined;
    route.console = undefined;
    if (--running === 0) idle.refresh();
  }
}

/** Sends each call of the global console to the console that `pick` gives then, if it gives one. */
export function redirectConsole(pick: () => Console | undefined): void {
  const methods = console as unknown as Methods;
  for (const name of Object.keys(Console.prototype)) {
    const original = methods[name];
    if (typeof original !== "function") continue;
    methods[name] = (...args) => {
      const other = pick() as Methods | undefined;
      return other ? other[name]?.(...args) : original.apply(console, args);
    };
  }
}

function install(): NodeJS.Timeout {
  redirectConsole(() => {
    const route = currentRoute();
    if (route?.streams) route.console ??= new Console(route.streams.stdout, route.streams.stderr);
    return route?.console;
  });
  return setTimeout(() => running || routes.disable(), IDLE_MS).unref();
}

function currentRoute(): Route | undefined {
  let route = routes.getStore();
  while (route && !route.streams) route = route.outer;
  return route;
}
