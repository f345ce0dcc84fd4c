type Paint = (text: string) => string;

export interface Palette {
  readonly heading: Paint;
  readonly name: Paint;
  readonly note: Paint;
  readonly error: Paint;
}

/** The values of FORCE_COLOR that turn colour on. Any other turns it off. */
const FORCING = ["", "1", "2", "3", "true"];

/** The colours for a stream. As in Node, FORCE_COLOR has the last word, and without it only a terminal has any. */
export function paletteFor(stream: { isTTY?: boolean }, env: Readonly<Record<string, string | undefined>>): Palette {
  const isDisabled = env.NO_COLOR || env.NODE_DISABLE_COLORS !== undefined || env.TERM === "dumb";
  const coloured = env.FORCE_COLOR === undefined ? stream.isTTY && !isDisabled : FORCING.includes(env.FORCE_COLOR);
  const paint = (on: number, off: number): Paint => (coloured ? (text) => `\x1b[${on}m${text}\x1b[${off}m` : String);
  return { heading: paint(1, 22), name: paint(36, 39), note: paint(2, 22), error: paint(31, 39) };
}
