import { toJson } from "../../support/text/json.js";
import { sanitise } from "../../support/text/sanitise.js";
import type { ParameterInfo } from "../tree/param.js";

const UNITS = [
  ["d", 864e5],
  ["h", 36e5],
  ["m", 6e4],
  ["s", 1e3],
  ["ms", 1],
] as const;

/** A parameter's default as an operator would type it. Undefined when there is none to show. */
export function defaultText({ settings, type, multiple }: ParameterInfo): string | undefined {
  if (settings.default === undefined || settings.default === type.absent || settings.secret) return undefined;
  const words = (multiple ? [settings.default].flat() : [settings.default]).map((value) => wordFor(value, type.name));
  return words.length ? words.join(", ") : undefined;
}

function wordFor(value: unknown, typeName: string): string {
  if (typeName === "duration" && typeof value === "number") return durationText(value);
  if (value instanceof Date) return value.toJSON().replace("T00:00:00.000Z", "");
  // Without quotes, a tab or a space would show as nothing.
  if (typeof value === "string") return value && sanitise(value.trim()) === value ? value : toJson(value);
  const { toString: ownText } = Object(value);
  const canSpell = typeof ownText === "function" && ownText !== Object.prototype.toString && !Array.isArray(value);
  return canSpell ? String(value) : toJson(value);
}

function durationText(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, size]) => milliseconds >= size && milliseconds % size === 0) ?? ["ms", 1];
  return `${milliseconds / size}${unit}`;
}
