// Both ways of loading run this same program. The first word names the package.
module.exports = function run(program, start) {
  program
    .version("1.0.0")
    .command("add <network>")
    .option("--gateway <address>")
    .option("--metric <n>", "", Number)
    .option("-d, --dry")
    .option("--tag <tag>")
    .action(() => {
      const elapsed = performance.now() - start;
      console.log(elapsed);
    });
  program.parse([...process.argv.slice(0, 2), "add", ...process.argv.slice(3)]);
};
