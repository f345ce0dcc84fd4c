import type { Env } from "../data/io.js";

type Paint = (text: string) => string;

export interface Palette {
  readonly heading: Paint;
  readonly name: Paint;
  readonly note: Paint;
  readonly error: Paint;
}

export type Colour = "red" | "green" | "yellow" | "blue" | "magenta" | "cyan" | "bold" | "dim";

/** The codes that turn each on and off. */
const CODES: Readonly<Record<Colour, readonly [number, number]>> = {
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  blue: [34, 39],
  magenta: [35, 39],
  cyan: [36, 39],
  bold: [1, 22],
  dim: [2, 22],
};

/** The values of FORCE_COLOR that turn colour on. Any other turns it off. */
const FORCING = ["", "1", "2", "3", "true"];

/** The colours of help and errors on a stream. */
export function paletteFor(stream: { isTTY?: boolean }, env: Env): Palette {
  const paint = painterFor(stream, env);
  const using =
    (colour: Colour): Paint =>
    (text) =>
      paint(text, colour);
  return { heading: using("bold"), name: using("cyan"), note: using("dim"), error: using("red") };
}

/** Colours text for a stream. As in Node, FORCE_COLOR has the last word, and without it only a terminal has any. */
export function painterFor(
  stream: { isTTY?: boolean },
  env: Env,
): (text: string, colour: Colour | undefined) => string {
  const isDisabled = env.NO_COLOR || env.NODE_DISABLE_COLORS !== undefined || env.TERM === "dumb";
  const coloured = env.FORCE_COLOR === undefined ? stream.isTTY && !isDisabled : FORCING.includes(env.FORCE_COLOR);
  return (text, colour) => {
    if (!coloured || !text || !colour || !Object.hasOwn(CODES, colour)) return text;
    const [on, off] = CODES[colour];
    return `\x1b[${on}m${text}\x1b[${off}m`;
  };
}
