/** UTF-16 shows in its byte-order mark, or in the zero half of its first character. */
export function encodingOf([first, second]: Buffer): string {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}
