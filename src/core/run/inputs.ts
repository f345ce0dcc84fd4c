import { access, constants, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { quote } from "../../support/text/sanitise.js";
import type { Mention } from "../parse/scanner.js";
import type { Resolution } from "../parse/values.js";
import { UsageError } from "../tree/errors.js";
import type { Parameter } from "../tree/node.js";
import type { InputFile } from "../tree/param.js";
import type { Caller } from "./caller.js";
import { internalsOf, type RunContext } from "./context.js";
import { inputFrom } from "./input-file.js";
import { HOST_FILES } from "./roles.js";

const MIB = 1024 * 1024;
/** An operator's input is decoded and parsed on the thread that serves the host's own work. */
const DEFAULT_MAX = { local: 256 * MIB, operator: 8 * MIB };
const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "permission denied",
};

/** Turns the names that each `t.input` was given into its values. A file that cannot be read is refused now. */
export async function openInputs(ctx: RunContext): Promise<void> {
  const { user } = ctx.caller;
  let stdinReader: string | undefined;
  const inputsOf = (resolution?: Resolution): [Resolution, Parameter][] =>
    resolution?.inputs?.map((parameter) => [resolution, parameter]) ?? [];
  // A plugin takes the value of an option that it shares from the program.
  const plugins = inputsOf(ctx.general).filter(([, { key, twins }]) => !(twins && key in ctx.resolution.values));

  for (const [resolution, parameter] of [...inputsOf(ctx.resolution), ...plugins]) {
    const { values, scanner } = resolution;
    const { key, settings } = parameter;
    const source = resolution.source(key);
    // A variable, a config file and a default are the host's own choice.
    const isOperators = source === "command-line" || source === "prompt";
    const mentions = scanner.mentions.filter((mention) => mention.parameter.key === key);
    const { max = user ? DEFAULT_MAX.operator : DEFAULT_MAX.local } = settings as { max?: number };

    const open = async (name: string, at: number): Promise<InputFile> => {
      const mention = mentions.at(parameter.multiple ? at : -1);
      const { content, index, isWhole } = mention ?? {};
      const refuse = (problem: string, code = "invalid-value"): never => {
        throw new UsageError(`${parameter.name}: ${problem}`, { code, index });
      };
      if (content !== undefined) return inputFrom({ name, max, bytes: Buffer.from(content) }, ctx);
      if (name === "-") {
        if (stdinReader) refuse(`stdin can be read only once, and ${stdinReader} reads it`);
        stdinReader = parameter.name;
        return inputFrom({ name, max }, ctx);
      }
      if (isOperators && !mayNameFiles(ctx.caller, mention)) {
        const advice = isWhole ? 'Give {"text": "…"}' : "Give - and send the text as stdin";
        refuse(`the host's files cannot be named from here. ${advice}`, "not-allowed");
      }
      const path = resolve(ctx.cwd, name);
      const problem = await problemWith(path);
      if (problem) refuse(`cannot read ${shown(name, parameter)}: ${problem}`);
      return inputFrom({ name, max, path }, ctx);
    };

    const opened: InputFile[] = [];
    for (const name of [values[key] ?? []].flat()) opened.push(await open(name as string, opened.length));
    values[key] = parameter.multiple ? opened : opened[0];
  }
}

/** A call inherits mentions from the run that makes it. Whoever wrote a name must be the one who may. */
function mayNameFiles({ user, refusal, outer }: Caller, mention: Mention | undefined): boolean {
  const inherited = outer?.context && internalsOf(outer.context).resolution.scanner.mentions;
  if (mention && inherited?.includes(mention)) return mayNameFiles(outer as Caller, mention);
  return refusal ? !refusal(HOST_FILES) : !user;
}

async function problemWith(path: string): Promise<string | undefined> {
  try {
    await access(path, constants.R_OK);
    return (await stat(path)).isDirectory() ? "it is a folder" : undefined;
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    return PROBLEMS[code] ?? code;
  }
}

/** The secret itself is easily given in place of its file's name. */
function shown(name: string, { settings }: Parameter): string {
  return settings.secret ? "the file" : quote(name);
}
