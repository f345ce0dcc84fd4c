import { complete } from "../../../src/core/parse/complete.ts";
import { scanTo } from "../../../src/core/parse/load.ts";
import { Scanner } from "../../../src/core/parse/scanner.ts";

/** What completion offers for `partial` after some words. Only other entries expose this step, so it comes from the source. */
export async function offer(app, words, partial, { cwd = ".", quoted } = {}) {
  const scanner = new Scanner(app.base, app.root, { keywords: app.spec.keywords }, words, quoted);
  await scanTo(scanner, words.length);
  return complete(scanner, partial, {
    env: {},
    cwd,
    user: undefined,
    signal: new AbortController().signal,
    files: true,
  });
}
