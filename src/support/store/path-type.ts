/** The type of `t.path`. It stands apart so that a plugin can have such an option without loading the main entry. */
export const PATH_TYPE = {
  name: "path",
  expected: "a path",
  parse(word: string): string {
    if (!word || word.includes("\0")) throw new Error("");
    return word;
  },
};
