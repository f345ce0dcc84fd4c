type Paint = (text: string) => string;

export interface Palette {
  readonly heading: Paint;
  readonly name: Paint;
  readonly note: Paint;
  readonly error: Paint;
}

/** The colours for a stream: none unless it is a terminal, and none under NO_COLOR or TERM=dumb. */
export function paletteFor(stream: { isTTY?: boolean }, env: Readonly<Record<string, string | undefined>>): Palette {
  const coloured = stream.isTTY && !env.NO_COLOR && env.TERM !== "dumb";
  const paint = (on: number, off: number): Paint => (coloured ? (text) => `\x1b[${on}m${text}\x1b[${off}m` : String);
  return { heading: paint(1, 22), name: paint(36, 39), note: paint(2, 22), error: paint(31, 39) };
}
