import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join, parse, relative, resolve } from "node:path";
import type { BuildFailure } from "esbuild";
import { command } from "../../core/run/define.js";
import { importPeer } from "../../core/run/peer.js";
import { CommandError, UsageError } from "../../core/tree/errors.js";
import type { Child } from "../../core/tree/spec.js";
import { t } from "../../core/tree/types.js";
import { quote } from "../../support/text/sanitise.js";
import { assemble, MARK } from "./assemble.js";
import { compileModules } from "./compile.js";
import { prepareExecutable } from "./executable.js";
import { traceGraph } from "./graph.js";
import { isFolder } from "./references.js";

const SHOWN_ERRORS = 10;

const pack: Child = command({
  description: "The file holds the program's lazy commands, folders, worker modules and packages. Nothing is run.",
  args: { entry: t.path({ help: "The module that calls main(), in JavaScript or TypeScript" }) },
  options: {
    out: t.path({ help: "The file to write. By default it is named after the package", short: "o" }),
    exe: t.flag({ help: "Make an executable that has this Node inside it" }),
    include: t.path({ help: "A folder of commands or a worker module whose path is computed", multiple: true }),
    external: t.string({ help: "A package to leave out", multiple: true, placeholder: "package" }),
    force: t.flag({ help: "Replace a file that bosun pack did not make" }),
  },
  examples: ["bosun pack src/main.ts", "bosun pack src/main.ts --exe --out bin/mytool"],
  oneShot: true,
  async run({ entry: given, out, exe, include = [], external = [], force }, ctx) {
    const cwd = realpathSync(ctx.cwd);
    const entry = existing("entry", given, cwd);
    if (isFolder(entry)) throw invalid("entry", given, "is a folder. Name the module in it that calls main()");
    const file = resolve(cwd, out ?? nameFor(entry) + (exe ? (process.platform === "win32" ? ".exe" : "") : ".cjs"));
    const shown = out ?? relative(cwd, file);
    if (isFolder(file)) throw invalid("--out", shown, "is a folder. Name a file");
    if (!force && existsSync(file) && !readFileSync(file).includes(MARK))
      throw invalid("--out", shown, "exists, and bosun pack did not make it. To replace it, pass --force");
    const request = { entry, cwd, external, include: include.map((path) => existing("--include", path, cwd)) };

    const esbuild = await importPeer("esbuild", "bosun pack", () => import("esbuild"));
    const makeExecutable = exe ? await prepareExecutable() : undefined;
    const graph = await traceGraph(esbuild, request).catch(explain);
    if (existsSync(file) && graph.modules.some((module) => module.file === realpathSync(file)))
      throw invalid("--out", shown, "is one of the program's own modules. Name another file");
    for (const warning of graph.warnings) ctx.log.warn(warning);
    const script = await assemble(esbuild, graph, await compileModules(esbuild, graph.modules).catch(explain));

    // The old file may be running, so it is replaced whole.
    const cannotWrite = (cause: NodeJS.ErrnoException): never => {
      throw new CommandError(`cannot write ${quote(shown)}: ${cause.message}`, { code: "unwritable", cause });
    };
    await mkdir(dirname(file), { recursive: true }).catch(cannotWrite);
    const folder = await mkdtemp(join(dirname(file), ".bosun-pack-")).catch(cannotWrite);
    ctx.defer(() => rm(folder, { recursive: true, force: true }));
    const made = join(folder, "program");
    await (makeExecutable?.(script, made, folder) ?? writeFile(made, script, { mode: 0o755 }).catch(cannotWrite));
    await rename(made, file).catch(cannotWrite);
    return { file: shown, modules: graph.modules.length, bytes: statSync(file).size };
  },
  text: ({ file, modules, bytes }) =>
    `Wrote ${file}: ${modules} ${modules === 1 ? "module" : "modules"}, ${Math.ceil(bytes / 1000)} kB`,
});

export default pack;

function existing(name: string, path: string, cwd: string): string {
  if (!existsSync(resolve(cwd, path))) throw invalid(name, path, "does not exist");
  return realpathSync(resolve(cwd, path));
}

function invalid(name: string, word: string, problem: string): UsageError {
  return new UsageError(`${name}: ${quote(word)} ${problem}`, { code: "invalid-value", word });
}

/** The name of the nearest package that has one, without its scope. */
function nameFor(entry: string): string {
  for (let folder = dirname(entry); folder !== dirname(folder); folder = dirname(folder)) {
    try {
      const { name } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8").trim());
      if (name && typeof name === "string") return basename(name);
    } catch {
      // There is none here. esbuild reports one that is broken.
    }
  }
  return parse(entry).name;
}

function explain(failure: Partial<BuildFailure>): never {
  if (!failure.errors) throw failure;
  const lines = failure.errors.slice(0, SHOWN_ERRORS).map(({ location, text }) => {
    const place = location ? `${location.file}:${location.line}:${location.column + 1}: ` : "";
    const advice = /^Could not resolve "[^.]/.test(text) ? ". Install it, or leave it out with --external" : "";
    return `  ${place}${text}${advice}`;
  });
  const more = failure.errors.length - lines.length;
  const message = ["the program cannot be packed:", ...lines, ...(more ? [`  and ${more} more`] : [])].join("\n");
  throw new CommandError(message, { code: "pack-failed" });
}
