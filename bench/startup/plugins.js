// The run stands in its project, or in the folder of it that has a config file.
process.chdir(`${import.meta.dirname}${process.argv.includes("--tag=configured") ? "/configured" : ""}`);
const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
// Node fetches a module's static imports together, and so these are too.
const entries = ["", "/completion", "/daemon", "/launch", "/manual", "/mcp", "/shell", "/workers"];
const modules = await Promise.all(entries.map((entry) => import(`bosun${entry}`)));
const { completion, config, daemon, manual, mcp, program, shell, t, workers } = Object.assign({}, ...modules);

// Unlike the others, config() has work to do on every run: it searches for its files.
const searching = process.argv.includes("--tag=no-config") ? [] : [config()];
await program({
  name: "add",
  args: { network: t.string() },
  options: { gateway: t.string(), metric: t.int(), dry: t.flag({ short: "d" }), tag: t.string() },
  plugins: [...searching, shell(), daemon(), workers(), completion(), manual(), mcp()],
  run: done,
}).main();
