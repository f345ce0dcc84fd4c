import { isLaunchError } from "../../project/launch/error.js";
import { withoutPassword } from "../../support/text/sanitise.js";
import { causesOf, describeThrown, textOf } from "../../support/text/thrown.js";
import { owners } from "../parse/names.js";
import type { Resolution } from "../parse/values.js";
import { CommandError } from "../tree/errors.js";
import { VALUES } from "./interrupt.js";

/** An error's message, followed by what its causes add to it. A secret in a cause is masked. */
export function withCauses(error: unknown): string {
  const chain = [error, ...causesOf(error)];
  const secrets = chain.flatMap(secretsOf).sort((one, other) => other.length - one.length);
  let told = wordsOf(error);
  if (!told) return "";
  let shown = told;
  for (const [index, cause] of chain.slice(1).entries()) {
    const words = wordsOf(cause);
    if (words && told.includes(words)) continue;
    // These are worded for the operator, with as much of their cause as their author wanted.
    if (chain[index] instanceof CommandError || isLaunchError(chain[index])) break;
    if (!words) continue;
    told += `: ${words}`;
    shown += `: ${withoutPassword(secrets.reduce((text, secret) => text.replaceAll(secret, "***"), words))}`;
  }
  return shown;
}

/** An empty message means that there is nothing to say. */
export function wordsOf(error: unknown): string {
  return error instanceof CommandError ? textOf(error.message) : describeThrown(error);
}

/** The values of the secret parameters of the run that an error ended, also as they would stand in a URL. */
function secretsOf(error: unknown): string[] {
  const resolution: Resolution | undefined = Object(error)[VALUES];
  if (!resolution) return [];
  const { scanner, values } = resolution;
  const parameters = owners(scanner).flatMap((node) => node.parameters);
  const resolved = parameters
    .filter(({ settings }) => settings.secret)
    .flatMap(({ key, type }) => (type.item ? Object.values(values[key] ?? {}) : values[key]));
  const typed = scanner.mentions.filter(({ parameter }) => parameter.settings.secret).map(({ word }) => word);
  return [...resolved, ...typed]
    .filter((value) => typeof value === "string" || typeof value === "number" || value instanceof URL)
    .map(String)
    .flatMap((secret) => (secret ? [secret, encodeURIComponent(Buffer.from(secret).toString())] : []));
}
