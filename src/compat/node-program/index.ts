import type { DaemonOptions, TelnetOptions } from "../../console/daemon/options.js";
import { program } from "../../core/run/define.js";
import { runOnce } from "../../core/run/one-shot.js";
import { Surroundings } from "../../core/run/process.js";
import { UsageError } from "../../core/tree/errors.js";
import type { App } from "../../core/tree/node.js";
import type { Program as NativeProgram } from "../../core/tree/spec.js";
import { splitLine } from "../../support/line/split.js";
import { scriptName } from "../mount/program.js";
import type { ProgramSettings } from "../mount/settings.js";
import { Definition, type ProgramNode } from "./context.js";

/** The value of `Program.application`, from which the banner is made. */
export interface Application {
  name?: string;
  version?: string;
  description?: string;
  author?: string;
}

/** The last argument of `Program.daemonize`: the options of `daemon()`, whose telnet port it sets itself. */
export type DaemonizeOptions = Omit<DaemonOptions, "telnet"> & Pick<TelnetOptions, "allowPlaintextPasswords">;

/** The type of the default export: the root of the tree, with the calls that run it. */
export interface NodeProgram extends ProgramNode {
  /** Runs one typed command, and resolves to its exit code. */
  (line: string): Promise<number>;
  /** What the banner says. */
  application: Application;
  /** Runs the process's command line. */
  run(argv?: readonly string[]): Promise<void>;
  /** Goes into the background, with a telnet console. Operators log in by `options.auth`, or as users of the daemon. */
  daemonize(port: number, address?: string, options?: DaemonizeOptions): Promise<void>;
  /** The native form of this program, for a shell, a daemon and completion. */
  toProgram(settings?: ProgramSettings): Promise<NativeProgram>;
}

const root = new Definition();

/** The drop-in for program.js. Define commands with `$`, and then call `run()`. */
const Program: NodeProgram = Object.assign(runLine, {
  application: {},
  $: (...given: unknown[]) => root.$(...given),
  run: (argv?: readonly string[]) => build({}).main(argv),
  async daemonize(port: number, host?: string, { allowPlaintextPasswords, ...options }: DaemonizeOptions = {}) {
    if (!Number.isInteger(port) || port < 0 || port > 65535)
      throw new TypeError("daemonize() needs a port from 0 to 65535");
    const { daemonize } = await import("./daemonize.js");
    const telnet = { port, host, allowPlaintextPasswords };
    await daemonize((plugin) => build({ plugins: [plugin] }), { ...options, telnet });
  },
  toProgram: async (settings: ProgramSettings = {}) => build(settings),
});

function build(settings: ProgramSettings): NativeProgram {
  const { description, author, ...own } = Program.application;
  const { name = own.name ?? scriptName(), version = own.version } = settings;
  const banner = [version ? `${name} v.${version}` : name, description, author].filter(Boolean).join(", ");
  return program({
    banner,
    ...settings,
    name,
    version,
    summary: description,
    keywords: true,
    adapted: true,
    commands: root.commands(),
  });
}

async function runLine(line: string): Promise<number> {
  const { pipelines, fault } = splitLine(line, { curlyIsText: true });
  const [words = [], ...more] = pipelines.flat().filter((stage) => stage.length);
  if (fault || more.length) {
    throw new UsageError(fault?.message ?? 'Program() runs one command, with no ";" or "|"', { code: "syntax" });
  }
  const [texts, quoted] = [words.map((word) => word.text), words.map((word) => word.quoted)];
  return (await runOnce(build({}) as App, texts, new Surroundings({}), quoted)).code;
}

export type { Handler, Session } from "./command.js";
export type { OptionSpec } from "./option.js";
export type { ProgramNode };
export { Program as default };
