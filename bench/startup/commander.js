const start = performance.now();
const { Command } = await import("commander");

new Command("add")
  .argument("<network>")
  .option("--gateway <address>")
  .option("--metric <n>", "", Number)
  .option("-d, --dry")
  .option("--tag <tag>")
  .action(() => {
    const elapsed = performance.now() - start;
    console.log(elapsed);
  })
  .parse();
