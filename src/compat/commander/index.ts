import { Command } from "./command.js";
import { Option } from "./option.js";

const program = Object.assign(new Command(), { Command, Option });

export type { Action, CommandOptions } from "./command.js";
export { Command, Option, program as default };
