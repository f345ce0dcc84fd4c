const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
const { default: yargs } = await import("yargs");

const text = { type: "string" };
const options = { gateway: text, metric: { type: "number" }, dry: { type: "boolean", alias: "d" }, tag: text };
await yargs(process.argv.slice(2)).command("$0 <network>", "", options, done).parse();
