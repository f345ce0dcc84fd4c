/** How long work that watches its signal has to stop by itself. */
export const GRACE_MS = 2000;

/**
 * Waits for some work. After an abort it rejects: once the work has stopped, or has had its chance to. Work that has
 * never looked at its signal is not waited for. `onAbandon` is told when the work is left running.
 */
export function unlessAborted<T>(
  work: PromiseLike<T>,
  signal: AbortSignal,
  watchesSignal: () => boolean,
  onAbandon?: () => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const onAbort = (): void => {
      const abandon = (): void => {
        onAbandon?.();
        reject(signal.reason);
      };
      timer = setTimeout(abandon, watchesSignal() ? GRACE_MS : 0);
    };
    const stopWatching = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", onAbort);
    };
    if (signal.aborted) onAbort();
    else signal.addEventListener("abort", onAbort);
    work.then(
      (value) => {
        stopWatching();
        if (signal.aborted) reject(signal.reason);
        else resolve(value);
      },
      (error) => {
        stopWatching();
        reject(error);
      },
    );
  });
}
