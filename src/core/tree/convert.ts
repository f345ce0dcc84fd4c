// Each function turns a word into a value exactly, or refuses it.

const JSON_DEPTH = 64;
const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;
const SLASHLESS_SCHEME = /^(tel|sms|fax|callto|mailto|sips?|xmpp|acct|news|[cm]id|urn|data|jdbc|npm):/i;
const MILLISECONDS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };
const SIZE_PREFIXES = "kmgtp";

export function refuse(reason = ""): never {
  throw new Error(reason);
}

export function toInt(word: string): number {
  if (!/^[+-]?\d+$/.test(word)) refuse();
  // "-0" is plain zero.
  const value = Number(word) || 0;
  return Number.isSafeInteger(value) ? value : refuse("too large to hold exactly");
}

export function isDigit(char = ""): boolean {
  return char >= "0" && char <= "9";
}

export function toNumber(word: string): number {
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(word)) refuse();
  const value = Number(word);
  const exact = Number.isFinite(value) && significantDigits(word) === significantDigits(String(value));
  return exact ? value : refuse("a number in it cannot be held exactly");
}

function significantDigits(numeral: string): string | undefined {
  return /[1-9](\d*[1-9])?/.exec(numeral.replace(/\.|e.*/gi, ""))?.[0];
}

export function toBigint(word: string): bigint {
  return /^[+-]?\d+$/.test(word) ? BigInt(word) : refuse();
}

export function toBoolean(word: string): boolean {
  return /^(true|yes|on|1)$/i.test(word) || (isFalse(word) ? false : refuse());
}

export function isFalse(word: string): boolean {
  return /^(false|no|off|0)$/i.test(word);
}

export function toUrl(word: string): URL {
  // "localhost:3000" and "user:password@host" would parse. Only the scheme tells them from "tel:112" and "mailto:a@b".
  const lacksScheme = /^[^:]+:(\d+([/?#]|$)|[^/?#]*@)/.test(word) && !SLASHLESS_SCHEME.test(word);
  return URL.canParse(word) && !lacksScheme && !/[\t\r\n]/.test(word)
    ? new URL(word)
    : refuse("such as https://example.com");
}

export function toDate(word: string): Date {
  const [, day, time, seconds = "", zone, hours, minutes = "00"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:[.,]\d+)?)?( ?(?:Z|UTC|([+-]\d\d)(?::?(\d\d))?))?)?$/i.exec(word) ??
    refuse("such as 2030-01-31 or 2030-01-31T09:30Z");
  const offset = hours ? `${hours}:${minutes}` : zone ? "Z" : "";
  // A Date holds milliseconds. Rounding the rest up could move it to another day.
  const date = new Date(time ? `${day}T${time}${seconds.replace(",", ".").slice(0, 7)}${offset}` : word);
  // Date rolls 30 February over into March, and a local time that the clocks skip into the next hour.
  const isSkipped = time && !zone && time !== "24:00" && !date.toTimeString().startsWith(time);
  const exists = date.toJSON() && new Date(day as string).toJSON()?.startsWith(day as string);
  return exists && !isSkipped ? date : refuse("no such day or time");
}

export function toDuration(word: string): number {
  let total = 0;
  const rest = word.replace(/(\d+(?:\.\d+)?|\.\d+)(ms|[smhdw])(?: +(?=\S))?/gy, (_, amount: string, unit: string) => {
    total += Number(amount) * (MILLISECONDS[unit] as number);
    return "";
  });
  if (word !== "0" && (rest || !word)) refuse("such as 500ms, 90s or 1h30m");
  // 1.1 * 1000 is not 1100 in binary.
  return total < 1e15 ? Number(total.toPrecision(15)) : refuse("too large to hold exactly");
}

export function toBytes(word: string): number {
  const [, amount = "", prefix, binary] =
    /^(\d+(?:\.\d+)?|\.\d+)(?: ?(?:([kmgtp])(i)?)?b)?$/i.exec(word) ?? refuse("such as 512, 10kB or 1.5GiB");
  if (!prefix) return Number(amount) % 1 ? refuse("a byte cannot be split") : toInt(amount.split(".")[0] || "0");
  const size = Math.round(Number(amount) * (binary ? 1024 : 1000) ** (SIZE_PREFIXES.indexOf(prefix.toLowerCase()) + 1));
  return Number.isSafeInteger(size) ? size : refuse("too large to hold exactly");
}

export function toJsonValue(word: string): unknown {
  const value: unknown = JSON.parse(word);
  let depth = 0;
  for (const [token] of word.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|\d[\d.e+-]*/gi)) {
    if (token === "]" || token === "}") depth--;
    else if (token === "[" || token === "{") depth++;
    else if (token[0] !== '"') toNumber(token);
    if (depth > JSON_DEPTH) refuse(`nested deeper than ${JSON_DEPTH}`);
  }
  return value;
}

export function toIpv4(word: string): string {
  if (IPV4.test(word)) return word;
  if (!/^\d+(\.\d+){3}$/.test(word)) refuse("such as 192.0.2.1");
  // Some programs read 010 as eight and others as ten.
  return refuse(/\b0\d/.test(word) ? "no leading zeros" : "each part is 0-255");
}

export function toIpv6(word: string): string {
  const address = /^([\da-f:.]+)(%[\w.-]+)?$/i.exec(word)?.[1];
  return address && URL.canParse(`http://[${address}]`) ? word : refuse("such as 2001:db8::1");
}

export function toCidr(word: string): string {
  const [, address, length] = /^([^/%]+)\/(0|[1-9]\d*)$/.exec(word) ?? refuse("such as 192.0.2.0/24");
  const bits = toAddress(address as string).includes(":") ? 128 : 32;
  return Number(length) <= bits ? word : refuse(`the prefix length is 0-${bits}`);
}

export function toHost(word: string): string {
  if (/:|^[\d.]+$/.test(word)) return toAddress(word);
  return word.length < 255 && /^(?:(?!-)[\w-]{1,63}(?<!-)(?:\.|$))+$/.test(word) ? word : refuse();
}

function toAddress(word: string): string {
  return word.includes(":") ? toIpv6(word) : toIpv4(word);
}
