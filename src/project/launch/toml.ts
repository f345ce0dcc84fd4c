import { LaunchError } from "./error.js";
import { lineAt, MAX_DEPTH, tooDeep } from "./read.js";

const STRING_COMMENT_OR_MARK = /""".*?(?:"{3,5}|$)|'{3}.*?(?:'{3,5}|$)|"[^"\n]*"?|'[^'\n]*'?|#[^\n]*|[.=,\n]/gs;

export async function parseToml(text: string, file: string): Promise<unknown> {
  refuseLongKeys(text, file);
  const { parse, TomlError } = await import("smol-toml");
  try {
    return parse(text, { integersAsBigInt: "asNeeded", maxDepth: MAX_DEPTH });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    if (error.message.includes("excessively nested")) throw tooDeep(file, error.line);
    // The rest of the message quotes the lines around, which may hold a secret.
    const problem = error.message.replace(/^Invalid TOML document: |\n.*/gs, "");
    throw new LaunchError("config-invalid", file, `not valid TOML: ${problem}`, { line: error.line });
  }
}

/** The library limits only brackets, and would build a table for each of a million dots in a key. */
function refuseLongKeys(text: string, file: string): void {
  let dots = 0;
  for (const { 0: token, index } of text.replace(/\\[\\"]/g, "__").matchAll(STRING_COMMENT_OR_MARK)) {
    if (token === "." && ++dots >= MAX_DEPTH) throw tooDeep(file, lineAt(text, index));
    if ("=,\n".includes(token)) dots = 0;
  }
}
