import { blocksOf, oneLine } from "./pages.js";

// Formatters would read the first as an escape, and set the others as typographic marks that cannot be pasted back.
const GLYPHS: Readonly<Record<string, string>> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  '"': "\\(dq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

// mandoc objects to lines of filled text that pass 80 bytes.
const SOURCE_WIDTH = 76;

/** Text as ASCII roff that prints just that text. */
export function escapeRoff(text: string): string {
  return text.replace(/[\\'"`^~-]|[^ -~]/gu, (char) => {
    const code = /\p{Surrogate}/u.test(char) ? 0xfffd : (char.codePointAt(0) as number);
    return GLYPHS[char] ?? `\\[u${code.toString(16).toUpperCase().padStart(4, "0")}]`;
  });
}

export function macro(name: string, ...args: readonly string[]): string {
  return [`.${name}`, ...args.map((arg) => `"${escapeRoff(oneLine(arg))}"`)].join(" ");
}

/** Lines of source for text that the formatter fills. */
export function filled(text: string): string[] {
  const lines: string[] = [];
  for (const word of escapeRoff(oneLine(text)).split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < SOURCE_WIDTH) lines[lines.length - 1] = `${last} ${word}`;
    else if (word) lines.push(word);
  }
  return lines.map(guarded);
}

/** Lines that keep their spaces and breaks. */
export function literal(lines: readonly string[]): string[] {
  return [".RS 4", ".nf", ...lines.map((line) => guarded(escapeRoff(line))), ".fi", ".RE"];
}

/** An author's text, a paragraph to each item. */
export function paragraphs(text: string): string[][] {
  return blocksOf(text).map(({ lines, isLiteral }) => (isLiteral ? literal(lines) : joined(lines.map(filled), ".br")));
}

export function joined(parts: readonly (readonly string[])[], separator: string): string[] {
  return parts.filter((part) => part.length).flatMap((part, index) => (index ? [separator, ...part] : part));
}

/** A dot at the start of a line would make it a request. */
function guarded(line: string): string {
  return line.startsWith(".") ? `\\&${line}` : line;
}
