import { Command } from "./command.js";
import { Option } from "./option.js";

/** The shared program, as `require("commander")` returns it in version 2.20. */
const program = Object.assign(new Command(), { Command, Option });

export type { Action, CommandOptions } from "./command.js";
export { Command, Option, program as default };
