import { cac } from "cac";
import { answer } from "../answer.js";

const cli = cac("add");
cli
  .command("<network>", "Add a route")
  .option("--gateway <address>", "The gateway")
  .option("--metric <n>", "Its cost")
  .option("-l, --list", "List the routes")
  .action(answer);
cli.help();
try {
  cli.parse();
} catch (error) {
  console.error(`add: ${error.message}`);
  process.exitCode = 2;
}
