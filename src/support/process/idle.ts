/** Resolves when the event loop is empty, and no other "beforeExit" listener has found it more to do. */
export async function idle(): Promise<void> {
  const countWork = (): number => process.getActiveResourcesInfo().length;
  for (;;) {
    // Node looks again only after another turn.
    setImmediate(() => {});
    const before = await new Promise<number>((resolve) =>
      process.prependOnceListener("beforeExit", () => resolve(countWork())),
    );
    await new Promise(process.nextTick);
    if (countWork() <= before) return;
  }
}
