import { defineCommand, runMain } from "citty";
import { answer } from "../answer.js";

const args = {
  network: { type: "positional", description: "The network" },
  gateway: { type: "string", description: "The gateway" },
  metric: { type: "string", description: "Its cost" },
  list: { type: "boolean", alias: "l", description: "List the routes" },
};
const meta = { name: "add", description: "Add a route" };
await runMain(defineCommand({ meta, args, run: (context) => answer(context.args.network, context.args) }));
