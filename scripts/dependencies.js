// Rewrites how dist/ imports other packages, so that a bundler needs no settings for them.
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { licencesOf } from "./load-less.js";
import { manifest } from "./project.js";

// These are copied into dist/. The first hides its imports from bundlers, and the second is 1 MB of which we use 20 kB.
const COPIED = ["jsonc-parser", "csv-stringify/sync"];
const NAMED = /\bimport\(\s*"([^".][^"]*)"\s*\)/g;
/** These load the user's files, and webpack would make each of them fail. */
const COMPUTED = /\bimport\((?=\s*(?:\w|\$[^{]))/g;

export async function adaptDependencies() {
  for (const file of readdirSync("dist").filter((name) => name.endsWith(".mjs"))) {
    const source = readFileSync(`dist/${file}`, "utf8");
    const adapted = source.replace(NAMED, adaptImport).replace(COMPUTED, "import(/* webpackIgnore: true */ ");
    writeFileSync(`dist/${file}`, adapted);
  }
  await Promise.all(COPIED.map(copy));
}

function adaptImport(call, specifier) {
  if (COPIED.includes(specifier)) return `import("./${fileOf(specifier)}")`;
  const isPeer = Object.keys(manifest.peerDependencies).some((name) => `${specifier}/`.startsWith(`${name}/`));
  // Bundlers take an import inside `try` for one that may be missing.
  return isPeer ? `(async () => { try { return await ${call}; } catch (error) { throw error; } })()` : call;
}

function fileOf(specifier) {
  return `${specifier.split("/")[0]}.mjs`;
}

async function copy(specifier) {
  const outfile = `dist/${fileOf(specifier)}`;
  const stdin = { contents: `export * from "${specifier}";`, resolveDir: "." };
  const settings = { bundle: true, platform: "node", format: "esm", mainFields: ["module", "main"], metafile: true };
  const { metafile } = await build({ ...settings, stdin, outfile });
  appendFileSync(outfile, licencesOf(metafile));
}
