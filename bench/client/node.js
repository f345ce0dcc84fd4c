// Bare Node: one module that prints one line.
console.log(process.argv[2]);
