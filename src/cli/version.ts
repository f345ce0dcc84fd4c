const { readFileSync } = process.getBuiltinModule("node:fs");

// Every built file stands in dist/.
export const VERSION: string = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version;
