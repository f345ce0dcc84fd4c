const start = performance.now();
const { cac } = await import("cac");

const cli = cac("add");
cli
  .command("<network>")
  .option("--gateway <address>", "")
  .option("--metric <n>", "")
  .option("-d, --dry", "")
  .option("--tag <tag>", "")
  .action(() => {
    const elapsed = performance.now() - start;
    console.log(elapsed);
  });
cli.help();
cli.parse();
