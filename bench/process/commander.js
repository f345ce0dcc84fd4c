import { Command } from "commander";
import { answer } from "../answer.js";

new Command("add")
  .description("Add a route")
  .argument("<network>", "The network")
  .option("--gateway <address>", "The gateway")
  .option("--metric <n>", "Its cost", Number)
  .option("-l, --list", "List the routes")
  .action(answer)
  .parse();
