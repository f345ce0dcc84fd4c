import { createRequire } from "node:module";

// Not imported, since that would start the reader of CommonJS exports before the clock does.
const run = createRequire(import.meta.url)("./program.cjs");

const start = performance.now();
run((await import(process.argv[2])).default, start);
