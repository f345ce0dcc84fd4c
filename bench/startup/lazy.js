const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
const { command, group, lazy, program } = await import("bosun");

// The words are the fan-out of each level. Every group and command is lazy, and the run takes the last of each.
const sizes = process.argv.slice(2).map(Number);
function level([size, ...deeper]) {
  const commands = {};
  const load = () => (deeper.length ? group({ commands: level(deeper) }) : command({ run: done }));
  for (let index = 1; index <= size; index++) commands[`c${index}`] = lazy({ summary: "A command", load });
  return commands;
}
await program({ name: "big", commands: level(sizes) }).main(sizes.map((size) => `c${size}`));
