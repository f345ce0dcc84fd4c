import type { Env } from "../../support/data/io.js";
import { valueText } from "../help/notes.js";
import { owners } from "../parse/names.js";
import type { Resolution } from "../parse/values.js";
import type { Parameter } from "../tree/node.js";
import type { RunContext } from "./context.js";

/**
 * The environment of an external command, with the values of the options above it and of the plugins'. Each stands in
 * its own `env` variable, or else in one such as ACME_DRY_RUN, in a form that the option would read back.
 */
export function withOptions(ctx: RunContext): Env {
  const { program, resolution, general } = ctx;
  const env = { ...ctx.env };
  const pass = (option: Parameter, from: Resolution | undefined): void => {
    const variable = option.env ?? `${program.name}_${option.name}`.toUpperCase().replace(/\W/g, "_");
    const value = from?.values[option.key];
    const isDefault = from?.source(option.key) === "default";
    // Only what was asked for replaces a variable that the user has set.
    if (value === undefined || (isDefault && (variable in env || value === option.type.absent))) return;
    const text = valueText(option, value, true);
    if (text !== undefined) env[variable] = text;
  };
  for (const option of program.base.options) if (!["help", "version"].includes(option.key)) pass(option, general);
  for (const option of owners(resolution.scanner).flatMap((node) => node.options)) pass(option, resolution);
  return env;
}
