/** The items of a list in one word. White space around an item is dropped, and so is an empty item. */
export function splitList(word: string, separator = ","): string[] {
  return word
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}
