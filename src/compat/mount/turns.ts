/** Makes a function that does one piece of work at a time, in order. One that is interrupted gives up its place. */
export function takeTurns(): (signal: AbortSignal, work: () => Promise<void>) => Promise<void> {
  let last: Promise<unknown> = Promise.resolve();
  return (signal, work) => {
    const turn = last.then(() => {
      signal.throwIfAborted();
      return work();
    });
    last = turn.catch(() => {});
    return turn;
  };
}
