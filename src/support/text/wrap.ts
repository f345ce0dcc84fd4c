import { cut, displayWidth } from "./width.js";

/**
 * Breaks text into lines of at most `width` columns, at spaces. The author's own line breaks and indents stay.
 * A word is cut only when it is wider than a whole line.
 */
export function wrap(text: string, width: number): string[] {
  return text.split(/\r?\n/).flatMap((line) => (displayWidth(line) <= width ? [line] : wrapLine(line, width)));
}

function wrapLine(text: string, width: number): string[] {
  const indent = " ".repeat(Math.min(text.length - text.trimStart().length, width >> 1));
  const room = width - indent.length;
  const lines: string[] = [];
  let line = "";
  for (const word of text.trim().split(/ +/)) {
    for (const piece of displayWidth(word) > room ? cut(word, room) : [word]) {
      if (line && displayWidth(line) + 1 + displayWidth(piece) > room) {
        lines.push(indent + line);
        line = "";
      }
      line += line ? ` ${piece}` : piece;
    }
  }
  return [...lines, indent + line];
}
