const start = performance.now();
const done = () => {
  const elapsed = performance.now() - start;
  console.log(elapsed);
};
const { default: sade } = await import("sade");

sade("add <network>", true)
  .option("--gateway")
  .option("--metric")
  .option("-d, --dry", "", false)
  .option("--tag")
  .action(done)
  .parse(process.argv);
