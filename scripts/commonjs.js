// Makes from dist/ what `require` finds where it is not Node's own, which takes the ES modules through "module-sync".
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { brotliCompressSync, constants } from "node:zlib";
import { build, transform } from "esbuild";
import { entries, importNameOf } from "./project.js";

/** Dependencies that are published only as ES modules. */
const ONLY_ESM = ["fast-string-width"];

export async function buildCommonJs() {
  for (const entry of entries) writeFileSync(`dist/${entry.name}.cjs`, entryFor(entry));
  copyFileSync("scripts/jest-loader.cjs", "dist/jest.cjs");

  const files = readdirSync("dist").filter((file) => file.endsWith(".mjs") && file !== "cli.mjs");
  const modules = await Promise.all([
    ...files.map(async (file) => [importNameOf(`./${file}`), await toCommonJs(readFileSync(`dist/${file}`, "utf8"))]),
    ...ONLY_ESM.map(async (name) => [name, await bundleOf(name)]),
  ]);
  // As plain files, a second copy of everything would take an install past its limit.
  const params = { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_LGWIN]: 22 };
  writeFileSync("dist/jest.json.br", brotliCompressSync(JSON.stringify(Object.fromEntries(modules)), { params }));
}

/** A bundler follows the inner `require`, so a bundle has one copy of bosun too. */
function entryFor({ name, source }) {
  const file = JSON.stringify(`./${name}.mjs`);
  return `const loaded = require("./jest.cjs")(${file}) ?? require(${file});\n${exporting(readFileSync(source, "utf8"))}\n`;
}

function exporting(source) {
  // Some loaders give the export of this name, as Node does, and others the whole namespace.
  if (source.includes('"module.exports"')) return 'module.exports = loaded["module.exports"] ?? loaded;';
  if (!/^export \{ default\b/m.test(source)) return "module.exports = loaded;";
  // Written out, for the tools that read a file to learn whether it has a default export.
  return "exports.__esModule = true; exports.default = loaded.default; Object.assign(exports, loaded);";
}

/** `importMeta` and `importLater` are given to each module by jest-loader.cjs. */
async function toCommonJs(source) {
  const { code } = await transform(source, { format: "cjs", define: { "import.meta": "importMeta" } });
  return code.replace(/\bimport\(/g, "importLater(");
}

async function bundleOf(name) {
  const { outputFiles } = await build({ entryPoints: [name], bundle: true, format: "cjs", write: false });
  return outputFiles[0].text;
}
