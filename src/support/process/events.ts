/** Decides an event of the process. `pass` gives it to the listeners, and returns whether there were any. */
export type Interceptor = (event: unknown, detail: unknown, pass: () => boolean, more: unknown) => boolean;

/** The events of an error that nothing caught. If one that is emitted has no listener, Node ends the process. */
export const FATAL_EVENTS: readonly unknown[] = ["uncaughtException", "uncaughtExceptionMonitor", "unhandledRejection"];

const interceptors: Interceptor[] = [];
let ourEmit: typeof process.emit | undefined;

/**
 * Puts an interceptor in front of the process's listeners. A listener would not do: the
 * host's own would hear the event too, and they usually exit. Call this again before each piece of work that needs it,
 * since signal-exit puts back the `emit` that it saw when it was imported.
 */
export function interceptEvents(interceptor: Interceptor, place: "first" | "last"): void {
  if (!interceptors.includes(interceptor)) interceptors[place === "first" ? "unshift" : "push"](interceptor);
  const { emit } = process;
  if (emit === ourEmit) return;
  ourEmit = function (this: NodeJS.Process, ...given: unknown[]) {
    const passTo = (next: number): boolean =>
      interceptors[next]?.(given[0], given[1], () => passTo(next + 1), given[2]) ?? Reflect.apply(emit, this, given);
    return passTo(0);
  } as typeof emit;
  process.emit = ourEmit;
}
