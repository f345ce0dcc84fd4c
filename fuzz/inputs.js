import fc from "fast-check";

const words = (text) => fc.constantFrom(...text.trim().split(/\s+/));

export const commandWord = words(`echo record set convert login reboot restart reb system halt uptime vault open route
  add interface eth0 mtu numbers help r s sy e`);

const optionWord = words(`text size tag force verbose colour gateway table no-force int number bigint boolean url date
  duration json ipv6 cidr host port help version __proto__ constructor`);

const valueWord =
  words(`0 -1 -.5 1e400 0x10 9007199254740993 true no red gre 10.0.0.1 10.0.0.256 ::1 1::2::3 10.0.0.0/33
  2024-02-30 2024-01-01T10:00Z 1h30m {"__proto__":{"polluted":1}} [[1] http://a/?b=1 - -- --- = ? a? é 日本 toString`);

export const anyText = fc.oneof(
  fc.string({ maxLength: 8 }),
  fc.string({ unit: "binary", maxLength: 4 }),
  fc.string({ unit: "binary-ascii", maxLength: 4 }),
);

/** A word that is likely to mean something to the target, or nearly to. */
export const word = fc.oneof(
  commandWord,
  optionWord,
  valueWord,
  anyText,
  optionWord.map((name) => `--${name}`),
  fc.tuple(optionWord, fc.oneof(valueWord, anyText)).map(([name, value]) => `--${name}=${value}`),
  fc.string({ unit: words("t s f v g h x = 5"), minLength: 1, maxLength: 4 }).map((letters) => `-${letters}`),
);

export const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 200 })), {
  minLength: 1,
  maxLength: 6,
});

export const EDITING_KEYS = [
  ..."\x01\x02\x05\x06\x08\x0b\x14\x15\x17\x19\x7f",
  ...["[C", "[D", "[H", "[F", "OD", "[3~", "[1;5C", "[1;5D", "b", "f", "d", "\x7f"].map((rest) => `\x1b${rest}`),
];

/** Anything that a keyboard sends, with enough commands in it to reach the pager and the questions. */
export const keystroke = fc.oneof(
  fc.constantFrom(...EDITING_KEYS),
  fc.constantFrom(
    ..."\r\n\0\t? q\x03\x04\x07\x0c\x12\x16\x1a\x1b",
    "\x1b[A",
    "\x1b[B",
    "\x1b[",
    "\x1b[200~",
    "\x1b[201~",
  ),
  fc.constantFrom("numbers\r", "wait\r", "copy\r", "pick\r", "enable\r", "route\r", "terminal length 3\r", " | "),
  word,
);

/** Strings and arrays of bytes, end to end. */
export function bytesOf(parts) {
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}
