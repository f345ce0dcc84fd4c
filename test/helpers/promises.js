/** A promise that is resolved from outside, as `Promise.withResolvers` gives one from Node 22 on. */
export function deferred() {
  let resolve;
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
