import type { Readable } from "node:stream";

const chained = new WeakSet<object>();
const downstream = new WeakMap<object, Set<Readable>>();

/**
 * Makes an error in this stream, or in any that it is piped to, reach the end of the pipes. Node's `pipe` leaves an
 * error where it happens, which is out of sight of a task that returns only the last stage.
 */
export function chain<S extends Readable>(stream: S): S {
  const { pipe } = stream;
  if (typeof pipe !== "function" || chained.has(stream)) return stream;
  chained.add(stream);
  catchThrows(stream);
  stream.pipe = (next, ...rest) => {
    connect(stream, next as unknown as Readable);
    return pipe.call(stream, chain(next as unknown as Readable) as never, ...rest) as typeof next;
  };
  return stream;
}

/** Passes the errors of one stage on to the next. */
export function connect(source: Readable, next: Readable): void {
  const known = downstream.get(source);
  downstream.set(source, (known ?? new Set<Readable>()).add(next));
  if (known) return;
  source.on("error", (error) => {
    // Each later stage is told directly, because an old kind of stream drops the error that it is destroyed with.
    const stages = new Set(downstream.get(source));
    for (const stage of stages) for (const later of downstream.get(stage) ?? []) stages.add(later);
    for (const stage of stages) stage.destroy?.(error);
  });
}

/** Turns what a stage throws or rejects with into its error, where Node would end the process. */
function catchThrows(stream: Readable): void {
  const stage = stream as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>;
  // Not `destroy`, with which an old kind of stream would drop the error.
  const fail = (error: unknown): boolean => stream.emit("error", error);
  for (const name of ["_transform", "_flush"]) {
    const step = stage[name];
    if (typeof step !== "function") continue;
    stage[name] = (...args) => {
      try {
        const result = step.apply(stream, args);
        if (result instanceof Promise) result.catch(fail);
      } catch (error) {
        fail(error);
      }
    };
  }
}
