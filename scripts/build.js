// Builds dist/ and the examples. docs/architecture.md explains the two bundles.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, posix, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { pruneTypes } from "./prune-types.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
// Output name to source, for each entry in package.json: "./x" is built from src/x/index.ts or src/x.ts.
const entries = Object.fromEntries(
  Object.entries(manifest.exports)
    .filter(([, target]) => target.endsWith(".js"))
    .map(([name, target]) => [
      basename(target, ".js"),
      [posix.join("src", name, "index.ts"), `${posix.join("src", name)}.ts`].find(existsSync),
    ]),
);
// The `bosun` command.
entries.cli = "src/cli/index.ts";
const common = { platform: "node", format: "esm", target: "node20.19", logLevel: "warning" };
const bundled = { ...common, bundle: true, packages: "external", outdir: "dist" };

// The modules that hold the public values of the main entry, and nothing else. Other entries import them from there,
// so that each class exists once.
const PUBLIC = ["src/run/define.ts", "src/tree/errors.ts", "src/tree/types.ts"];

rmSync("dist", { recursive: true, force: true });
await buildRest(await buildMain());
await buildExamples();
if (!process.argv.includes("--no-types")) buildTypes();

/** The main entry, as one file with no static import. Returns the entries that its dynamic imports need. */
async function buildMain() {
  const deferred = {};
  const plugin = redirect((file, kind) => {
    if (kind !== "dynamic-import") return undefined;
    const name = file.replace(/^src\/|\.ts$/g, "").replaceAll("/", "-");
    deferred[name] = file;
    return `./${name}.js`;
  });
  await build({ ...bundled, entryPoints: ["src/index.ts"], minify: true, plugins: [plugin] });
  return deferred;
}

/** Every other entry in package.json, sharing chunks. All files stand in one folder, beside the main entry. */
async function buildRest(deferred) {
  const entryPoints = { ...deferred, ...entries };
  delete entryPoints.index;
  // What imports an entry gets that entry's own file, which would otherwise shrink to a stub in front of a chunk.
  const plugin = redirect((file) => {
    const name = PUBLIC.includes(file) ? "index" : Object.keys(entries).find((entry) => entries[entry] === file);
    return name && `./${name}.js`;
  });
  await build({
    ...bundled,
    entryPoints,
    splitting: true,
    chunkNames: "[name]-[hash]",
    plugins: [ownCopies(), plugin],
  });
}

/** Gives what runs at start-up its own copies of a few small, stateless modules. Shared, each is a file to load. */
function ownCopies() {
  return {
    name: "own-copies",
    setup(bundler) {
      bundler.onResolve({ filter: /\/(sanitise|decode|dot-path|nearest|node)\.js$/ }, ({ path, resolveDir }) => {
        const folder = relative("src", resolveDir);
        if (!["launch", "tasks", "mount", "config"].includes(folder)) return undefined;
        return { path: resolve(resolveDir, path).replace(/js$/, "ts"), suffix: `?${folder}` };
      });
    },
  };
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
  typeCheck(".");
  for (const [name, source] of Object.entries(entries)) {
    const from = JSON.stringify(source.replace(/^src\/(.*)\.ts$/, "./types/$1.js"));
    const text = readFileSync(source, "utf8");
    const unstarred = [
      /^export default|as default\b/m.test(text) && "default",
      text.includes('"module.exports"') && '"module.exports"',
    ];
    const more = unstarred.filter(Boolean).map((binding) => `export { ${binding} } from ${from};\n`);
    writeFileSync(`dist/${name}.d.ts`, [`export * from ${from};\n`, ...more].join(""));
  }
  pruneTypes();
  typeCheck("examples");
}

function typeCheck(project) {
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  if (spawnSync(process.execPath, [tsc, "-p", project], { stdio: "inherit" }).status !== 0) process.exit(1);
}

/** An esbuild plugin that leaves a source module out of the bundle when `target` gives a file to import instead. */
function redirect(target) {
  return {
    name: "redirect",
    setup(bundler) {
      bundler.onResolve({ filter: /^\.\.?\// }, ({ path, resolveDir, kind }) => {
        if (kind === "entry-point") return undefined;
        const file = relative(".", resolve(resolveDir, path)).replaceAll("\\", "/").replace(/\.js$/, ".ts");
        const external = target(file, kind);
        return external && { path: external, external: true };
      });
    },
  };
}
