const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);

// Every built file stands in dist/.
export const VERSION: string = require("../package.json").version;
