import { isInput } from "../../support/store/path-type.js";
import { toJson } from "../../support/text/json.js";
import { sanitise } from "../../support/text/sanitise.js";
import type { InputFile, ParameterInfo } from "../tree/param.js";

const UNITS = [
  ["d", 864e5],
  ["h", 36e5],
  ["m", 6e4],
  ["s", 1e3],
  ["ms", 1],
] as const;

/** A parameter's default as an operator would type it. Undefined when there is none to show. */
export function defaultText(parameter: ParameterInfo): string | undefined {
  const { settings, type } = parameter;
  if (settings.default === undefined || settings.default === type.absent || settings.secret) return undefined;
  return valueText(parameter, settings.default, false);
}

/** A value as it would be typed, or undefined for an empty list. Unless it `isForProgram`, it is made safe to show. */
export function valueText(parameter: ParameterInfo, value: unknown, isForProgram: boolean): string | undefined {
  const { settings, type, multiple } = parameter;
  const { name } = type.item ?? type;
  const word = (one: unknown): string => {
    if (isInput(type) && typeof one === "object") return (one as InputFile).name;
    return isForProgram && typeof one === "string" ? one : wordFor(one, name);
  };
  const words = type.item
    ? Object.entries(value as object).map(([key, one]) => `${key}=${word(one)}`)
    : (multiple ? [value].flat() : [value]).map(word);
  return words.length ? words.join(settings.separator ?? (isForProgram ? "," : ", ")) : undefined;
}

function wordFor(value: unknown, typeName: string): string {
  if (typeName === "duration" && typeof value === "number") return durationText(value);
  if (typeName === "bytes" && typeof value === "number") return sizeText(value);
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

/** A size in its shortest spelling as a whole or half number of some unit: 64kB, and not 62.5KiB. */
function sizeText(bytes: number): string {
  const spellings = [..."kMGTP"].flatMap((prefix, at) => [
    [bytes / 1000 ** (at + 1), `${prefix}B`] as const,
    [bytes / 1024 ** (at + 1), `${prefix.toUpperCase()}iB`] as const,
  ]);
  const exact = spellings.filter(([amount]) => amount >= 1 && Number.isInteger(amount * 2)).map((one) => one.join(""));
  return exact.reverse().sort((one, other) => one.length - other.length)[0] ?? String(bytes);
}
