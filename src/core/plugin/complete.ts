import { type Completion, type CompletionScope, complete } from "../parse/complete.js";
import { scanTo } from "../parse/load.js";
import { Scanner } from "../parse/scanner.js";
import type { App } from "../tree/node.js";
import type { Program } from "../tree/spec.js";

/** The words that start with `partial` and may follow `words` in a program's argv. A mistake in `words` throws. */
export async function completeWords(
  program: Program,
  words: readonly string[],
  partial: string,
  scope: CompletionScope,
): Promise<Completion[]> {
  const { base, root, spec } = program as App;
  const scanner = new Scanner(base, root, spec, words);
  await scanTo(scanner, words.length);
  return complete(scanner, partial, scope);
}
