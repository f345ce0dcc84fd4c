import { Args, Command, Flags, Help, handle } from "@oclif/core";
import { answer } from "../answer.js";

class Add extends Command {
  static id = "add";
  static summary = "Add a route";
  static args = { network: Args.string({ description: "The network" }) };
  static flags = {
    gateway: Flags.string({ summary: "The gateway" }),
    metric: Flags.integer({ summary: "Its cost" }),
    list: Flags.boolean({ char: "l", summary: "List the routes" }),
  };

  async run() {
    // A whole oclif project does this in the code that finds its commands.
    if (this.argv.includes("--help")) {
      for (const [name, parameter] of Object.entries({ ...Add.args, ...Add.flags })) parameter.name = name;
      return new Help(this.config).showCommandHelp({ ...Add, aliases: [] });
    }
    const { args, flags } = await this.parse(Add);
    answer(args.network, flags);
  }
}
await Add.run(process.argv.slice(2), import.meta.url).catch(handle);
