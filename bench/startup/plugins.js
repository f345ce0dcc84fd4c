// The run stands in its project, or in the folder of it that has a config file.
process.chdir(`${import.meta.dirname}${process.argv.includes("--tag=configured") ? "/configured" : ""}`);
const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
// Node fetches a module's static imports together, and so these are too.
const entries = ["", "/completion", "/daemon", "/formats", "/launch", "/shell"];
const modules = await Promise.all(entries.map((entry) => import(`bosun${entry}`)));
const { completion, config, daemon, formats, program, shell, t } = Object.assign({}, ...modules);

await program({
  name: "add",
  args: { network: t.string() },
  options: { gateway: t.string(), metric: t.int(), dry: t.flag({ short: "d" }), tag: t.string() },
  plugins: [shell(), daemon(), completion(), config(), formats()],
  run: done,
}).main();
