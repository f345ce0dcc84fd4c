import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";
import { ARGV } from "./argv.js";
import { child, interleave, printFigure, printRatio, printSamples } from "./measure.js";

export default async function startup() {
  const home = install();
  const script = (name, words = ARGV) => child(pathToFileURL(join(home, `${name}.js`)), ...words);
  const scripts = (...names) => Object.fromEntries(names.map((name) => [name, script(name)]));
  const withPlugins = {
    "every plugin": script("plugins"),
    "with a config file": script("plugins", [...ARGV, "--tag=configured"]),
    "all but config": script("plugins", [...ARGV, "--tag=no-config"]),
  };
  try {
    const close = await interleave({ ...scripts("floor", "bosun", "cac", "commander"), ...withPlugins }, 201);
    printSamples("Start-up: from import to the handler's first line", close, "ms");
    printRatio(close, "bosun", "floor");
    printRatio(close, "bosun", "cac", { most: 1 });
    printRatio(close, "bosun", "commander", { most: 0.4 });
    printRatio(close, "every plugin", "commander", { most: 0.6 });
    printRatio(close, "with a config file", "commander");
    printRatio(close, "all but config", "commander");

    const peers = ["citty", "sade", "stricli", "oclif", "yargs"];
    const others = await interleave(scripts("bosun", ...peers), 21);
    printSamples("Start-up: beside the other peers", others, "ms");
    for (const peer of peers) printRatio(others, "bosun", peer);

    const trees = { "10 commands": [10], "10,000 in groups": [100, 100], "10,000 in one list": [10_000] };
    const lazy = await interleave(
      Object.fromEntries(Object.entries(trees).map(([name, sizes]) => [name, script("lazy", sizes.map(String))])),
      61,
    );
    printSamples("Start-up: trees of lazy commands", lazy, "ms");
    printRatio(lazy, "10,000 in groups", "10 commands", { most: 1.2 });
    printRatio(lazy, "10,000 in one list", "10 commands", { most: 1.2 });

    console.log("\nA one-command program, bundled and minified");
    printFigure("what it loads to start", (await startupBytes(home)) / 1000, "kB", { most: 20 });
  } finally {
    rmSync(home, { recursive: true });
  }
}

/** A project with bosun and its peers side by side in node_modules, so that each is found at the same cost. */
function install() {
  const home = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  const own = (path) => fileURLToPath(new URL(path, import.meta.url));
  const copy = (from, to) => cpSync(own(from), join(home, to), { recursive: true });
  copy("startup", ".");
  for (const part of ["package.json", "dist"]) copy(`../${part}`, `node_modules/bosun/${part}`);
  for (const peer of ["cac", "commander", "citty", "sade", "mri", "@stricli"])
    copy(`../node_modules/${peer}`, `node_modules/${peer}`);
  // These have many dependencies of their own, and a link's cost is lost in their time.
  for (const name of ["@oclif", "yargs"])
    symlinkSync(own(`../node_modules/${name}`), join(home, "node_modules", name), "junction");
  writeFileSync(join(home, "package.json"), '{ "name": "add", "version": "1.0.0", "type": "module" }');
  mkdirSync(join(home, "configured"));
  writeFileSync(join(home, "configured/.addrc.json"), '{ "metric": 7 }');

  // The floor: a package of one 20 kB module, whose functions are never called.
  const floor = join(home, "node_modules/floor");
  const unused = (index) =>
    `function f${index}(a,b){for(const c of a)if(c.key===b)return{c,at:${index}};return b?.x??[a,b]}`;
  mkdirSync(floor);
  writeFileSync(join(floor, "package.json"), '{ "name": "floor", "type": "module", "exports": "./index.js" }');
  writeFileSync(join(floor, "index.js"), Array.from({ length: 235 }, (_, index) => unused(index)).join(""));
  return home;
}

/** The size of a bundle's entry, with all that it imports before it can run. */
async function startupBytes(home) {
  const contents = `import { program, t } from "bosun";
    await program({ name: "add", args: { network: t.string() }, run: (values) => values.network }).main();`;
  const { metafile } = await build({
    stdin: { contents, resolveDir: home },
    bundle: true,
    minify: true,
    splitting: true,
    format: "esm",
    platform: "node",
    external: ["fast-string-width"],
    outdir: "out",
    write: false,
    metafile: true,
  });
  const needed = new Set(["out/stdin.js"]);
  let bytes = 0;
  for (const file of needed) {
    const output = metafile.outputs[file];
    bytes += output.bytes;
    for (const { path, kind, external } of output.imports)
      if (kind === "import-statement" && !external) needed.add(path);
  }
  return bytes;
}
