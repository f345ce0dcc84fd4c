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
