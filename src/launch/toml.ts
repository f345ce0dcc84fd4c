import { LaunchError } from "./error.js";
import { MAX_DEPTH, tooDeep } from "./read.js";

export async function parseToml(text: string, file: string): Promise<unknown> {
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
