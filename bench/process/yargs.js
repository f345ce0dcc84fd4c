import yargs from "yargs";
import { answer } from "../answer.js";

const options = {
  gateway: { type: "string", describe: "The gateway" },
  metric: { type: "number", describe: "Its cost" },
  list: { type: "boolean", alias: "l", describe: "List the routes" },
};
await yargs(process.argv.slice(2))
  .command("$0 <network>", "Add a route", options, (values) => answer(values.network, values))
  .strict()
  .parse();
