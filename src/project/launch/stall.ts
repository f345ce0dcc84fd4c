import { LaunchError } from "./error.js";

/** What fails each load that is under way, the latest last. */
const loading: (() => void)[] = [];

/** Waits for a script. If nothing is left that could finish it, Node would exit without a word; this rejects. */
export async function unlessStalled<T>(file: string, work: () => T | Promise<T>): Promise<T> {
  const problem = "it never finished loading: it awaits something that cannot happen";
  let fail = (): void => {};
  const stalled = new Promise<never>((_, reject) => {
    fail = () => reject(new LaunchError("config-failed", file, problem));
  });
  if (loading.push(fail) === 1) process.prependListener("beforeExit", onIdle);
  try {
    return await Promise.race([work(), stalled]);
  } finally {
    loading.splice(loading.indexOf(fail), 1);
    if (!loading.length) process.off("beforeExit", onIdle);
  }
}

/** The latest is at fault: a script that loads another is only waiting. */
function onIdle(): void {
  loading.at(-1)?.();
  // One more turn of the loop, so that this is called again for what still waits.
  setImmediate(() => {});
}
