/** Resolves once the input and the signals that are waiting now have been heard. */
export function afterPoll(): Promise<void> {
  // The first may come straight after the poll phase that is running, which has already looked.
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}
