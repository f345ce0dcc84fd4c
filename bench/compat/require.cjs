const run = require("./program.cjs");

const start = performance.now();
run(require(process.argv[2]), start);
