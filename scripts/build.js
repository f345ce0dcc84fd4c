// Builds dist/ and the examples. docs/explanation/architecture.md explains how it is split.
import { spawnSync } from "node:child_process";
import { appendFileSync, copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import { build } from "esbuild";
import { minify } from "terser";
import { buildCommonJs } from "./commonjs.js";
import { adaptDependencies } from "./dependencies.js";
import { writeEntryTypes } from "./entry-types.js";
import { directBuiltins, lateWidths, licencesOf } from "./load-less.js";
import { importNameOf, entries as listed, manifest } from "./project.js";
import { pruneTypes } from "./prune-types.js";

// Output name to source, for each entry in package.json: "./x" is built from src/entries/x.ts.
const entries = Object.fromEntries(listed.map(({ name, source }) => [name, source]));
// The `bosun` command.
entries.cli = "src/cli/main.ts";
const common = { platform: "node", format: "esm", target: "node20.19", logLevel: "warning" };
// Without this, the first file to load would fail on an old Node with "getBuiltinModule is not a function".
const NODE_CHECK = `if (!process.getBuiltinModule)
  throw new Error("bosun needs Node ${manifest.engines.node}, and this is " + process.version + ". Install a later one");`;
// Node knows what an .mjs file is without looking for a package.json above it.
const bundled = {
  ...common,
  bundle: true,
  packages: "external",
  outdir: "dist",
  outExtension: { ".js": ".mjs" },
  banner: { js: NODE_CHECK },
};

// The modules that hold the public values of the main entry, and nothing else. Other files import them from there, so
// that each class exists once.
const PUBLIC = ["src/core/run/define.ts", "src/core/tree/errors.ts", "src/core/tree/types.ts"];
const TASK_ENGINE = "src/project/tasks/engine.ts";
// What the task runner's late parts share with its engine, which exports all of it. They too must exist once.
const IN_TASK_ENGINE = ["src/project/tasks/chain.ts", "src/project/tasks/errors.ts"];
// A server's file also holds what it imports on demand. Node never forgets a load that failed, so a later one would be
// lost for good to a moment without file descriptors, or to a deploy that replaces the package.
const SERVER = "src/console/lifecycle/server.ts";
// What the web console sends to a browser. It has a tsconfig.json of its own, with the types of the DOM.
const PAGE = "src/console/channels/web/page";
// What `config()` loads when there is a file to read.
const CONFIG = ["src/plugins/config/supply.ts", "src/project/launch/engine.ts"];
// What loads at start-up. Every file costs about a millisecond, so each of these is one, and shares no chunk.
const WHOLE = [
  ...["index", "shell", "daemon", "workers", "completion", "manual", "mcp", "launch", "tasks", "cli"].map(
    (name) => entries[name],
  ),
  ...[entries.formats, entries.diagnostics, entries.settings, entries.register, entries["compat-commander"]],
  ...[...CONFIG, TASK_ENGINE],
  // These have state that must exist once in a process.
  ...["activity", "events", "turns"].map((name) => `src/support/process/${name}.ts`),
  SERVER,
  // "imports" in package.json chooses one of these.
  ...["library", "bundled"].map((name) => `src/console/channels/ssh-${name}.ts`),
];
// What a short run loads to show a table, an error or help, to end after a failure, or to answer TAB.
const SECOND = [
  ...["src/core/run/layouts.ts", "src/core/run/report.ts", "src/core/run/ending.ts", "src/core/help/show.ts"],
  "src/plugins/completion/command.ts",
  // To write in another format, to reach a running service, or to run a task.
  ...["src/plugins/formats/present.ts", "src/core/run/view.ts"],
  ...["src/console/lifecycle/client.ts", "src/cli/attach/command.ts", "src/cli/run.ts"],
];

// An install from a git URL has none of the packages that the types are checked against.
const isPackageOnly = process.argv.includes("--package-only");

rmSync("dist", { recursive: true, force: true });
const deferred = new Set();
const singles = [...WHOLE, ...SECOND];
await Promise.all(singles.map((source) => buildWhole(source, deferred)));
await buildRest([...Object.values(entries), ...[...deferred].sort()].filter((source) => !singles.includes(source)));
await adaptDependencies();
await buildCommonJs();
await buildPage();
if (!isPackageOnly) await buildExamples();
if (!process.argv.includes("--no-types")) buildTypes();

/** A module as one file, with its own copy of the internals. What it loads on demand is added to `deferred`. */
async function buildWhole(source, deferred) {
  const isMain = source === entries.index;
  const plugin = redirect((file, kind) => {
    if (kind !== "dynamic-import" || source === SERVER)
      return isMain || homeOf(file) === nameOf(source) ? undefined : homeOf(file);
    deferred.add(file);
    return nameOf(file);
  });
  const isSecond = SECOND.includes(source);
  const plugins = [plugin, directBuiltins, ...(isSecond ? [lateWidths] : [])];
  const { metafile } = await build({ ...bundled, entryPoints: { [nameOf(source)]: source }, plugins, metafile: true });
  const file = `dist/${nameOf(source)}.mjs`;
  if (isMain || isSecond || CONFIG.includes(source) || source === TASK_ENGINE) await shrink(file);
  appendFileSync(file, licencesOf(metafile));
}

/** Start-up follows the size of these files. A trace must still be readable, so lines stay short and functions named. */
async function shrink(file) {
  const source = readFileSync(file, "utf8");
  // esbuild writes each class as the value of a variable, which is all the name that it has.
  const classes = [...source.matchAll(/^var (\w+) = class/gm)].map(([, name]) => name);
  const { code } = await minify(source, {
    module: true,
    keep_fnames: true,
    mangle: { reserved: classes },
    compress: { inline: false, reduce_funcs: false, reduce_vars: false, sequences: false, join_vars: false },
    format: { semicolons: false, max_line_len: 120 },
  });
  writeFileSync(file, code);
}

/** Everything else, sharing chunks. All files stand in one folder. */
async function buildRest(sources) {
  await build({
    ...bundled,
    entryPoints: Object.fromEntries(sources.map((source) => [nameOf(source), source])),
    splitting: true,
    chunkNames: "[name]-[hash]",
    plugins: [redirect((file) => (file === "src/core/tree/lazy.ts" ? "index" : homeOf(file))), directBuiltins],
  });
}

/** The page imports xterm.js from its server, which finds that in the user's own install. */
async function buildPage() {
  const xterm = {
    name: "xterm",
    setup: (bundler) =>
      bundler.onResolve({ filter: /^@xterm\/xterm$/ }, () => ({ path: "./xterm.js", external: true })),
  };
  const settings = { bundle: true, format: "esm", target: "es2022", logLevel: "warning", metafile: true };
  const outfile = "dist/web/console.js";
  const { metafile } = await build({ ...settings, entryPoints: [`${PAGE}/main.ts`], outfile, plugins: [xterm] });
  appendFileSync(outfile, licencesOf(metafile));
  for (const file of ["index.html", "console.css"]) copyFileSync(`${PAGE}/${file}`, `dist/web/${file}`);
}

/** The file that a module is imported from, if it is not to be bundled in. */
function homeOf(source) {
  if (PUBLIC.includes(source)) return "index";
  if (IN_TASK_ENGINE.includes(source)) return nameOf(TASK_ENGINE);
  return WHOLE.includes(source) || Object.values(entries).includes(source) ? nameOf(source) : undefined;
}

/** A module's name in dist/. */
function nameOf(source) {
  const entry = Object.keys(entries).find((name) => entries[name] === source);
  return entry ?? source.replace(/^src\/((console|core|plugins|project|support)\/)?|\.ts$/g, "").replaceAll("/", "-");
}

/** Examples are compiled file by file, so that their lazy commands stay lazy. */
async function buildExamples() {
  for (const name of readdirSync("examples")) {
    const source = join("examples", name, "src");
    if (!existsSync(source)) continue;
    const outdir = join("examples", name, "dist");
    const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith(".ts"));
    rmSync(outdir, { recursive: true, force: true });
    await build({ ...common, entryPoints: files.map((file) => join(source, file)), outbase: source, outdir });
  }
}

/**
 * Checks the source and writes its declarations, then checks the examples against those. Each entry's declarations
 * stand beside it, because a "types" condition in package.json would cost every start 0.3 ms.
 */
function buildTypes() {
  typeCheck(".", ...(isPackageOnly ? ["--noCheck"] : []));
  writeEntryTypes(entries);
  pruneTypes();
  if (!isPackageOnly) for (const project of [PAGE, "examples"]) typeCheck(project);
}

function typeCheck(project, ...flags) {
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  if (spawnSync(process.execPath, [tsc, "-p", project, ...flags], { stdio: "inherit" }).status !== 0) process.exit(1);
}

/** An esbuild plugin that leaves a source module out of the bundle when `target` names a file to import instead. */
function redirect(target) {
  return {
    name: "redirect",
    setup(bundler) {
      bundler.onResolve({ filter: /^\.\.?\// }, ({ path, resolveDir, kind }) => {
        if (kind === "entry-point") return undefined;
        const file = relative(".", resolve(resolveDir, path)).replaceAll("\\", "/").replace(/\.js$/, ".ts");
        const name = target(file, kind);
        return name && { path: importNameOf(`./${name}.mjs`), external: true };
      });
    },
  };
}
