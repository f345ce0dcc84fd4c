const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
// One import of a module of imports, as a program's first file has: Node fetches those together.
const { completion, config, daemon, manual, mcp, program, shell, t, workers } = await import("./plugin-imports.js");

await program({
  name: "add",
  args: { network: t.string() },
  options: { gateway: t.string(), metric: t.int(), dry: t.flag({ short: "d" }), tag: t.string() },
  plugins: [config(), shell(), daemon(), workers(), completion(), manual(), mcp()],
  run: done,
}).main();
