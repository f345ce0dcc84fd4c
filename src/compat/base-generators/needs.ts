import { join } from "node:path";
import { readManifest } from "../../project/launch/engine.js";
import type { App } from "./types.js";

const PACKAGE_IN_STACK = /(?<=\(|at )[^(\n]*node_modules[\\/](?:@[\w.-]+[\\/])?generate-[\w.-]+(?=[\\/])/g;
const ADVICE = "is written for the generate app, whose templates, questions and app.pkg bosun does not have";

/**
 * Tells why a published generator came upon something that is not there. Stubs that threw could tell it sooner, but
 * plugins test for those methods.
 */
export function explainNeeds(error: unknown, app: App): unknown {
  if (!(error instanceof TypeError) || app.isGenerate || error.message.includes(ADVICE)) return error;
  const manifest = error.stack
    ?.match(PACKAGE_IN_STACK)
    ?.map((folder) => readManifest(join(folder, "package.json")))
    .findLast((one) => [one?.keywords].flat().includes("generategenerator"));
  if (manifest) error.message += `. ${manifest.name} ${ADVICE}; run it with the generate command`;
  return error;
}
