import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { brotliCompressSync, constants } from "node:zlib";
import type * as Esbuild from "esbuild";
import { XTERM } from "../../console/channels/web/assets.js";
import { cacheOf } from "./code-cache.js";
import { closureOf } from "./compile.js";
import type { Graph, Module } from "./graph.js";
import { type Directory, type Part, start } from "./loader.js";

/** In every packed file and executable, by which one is known before it is replaced. */
export const MARK = "Made by bosun pack.";

// Node reads the whole file at every start, so what is not needed then is compressed. But loading zlib takes as long as
// reading a megabyte, so what a short run may load, such as a command or help, stays as it is unless it is large.
const COMPRESS_FROM = { package: 512, other: 48_000 };

/** The text of a packed program. `codes` has that of each module. */
export async function assemble(esbuild: typeof Esbuild, graph: Graph, codes: readonly string[]): Promise<string> {
  const { modules, folders } = graph;
  const home = dirname(modules[0]?.file as string);
  const pathOf = (file: string): string => relative(home, file).replaceAll("\\", "/");
  const atStart = closureOf(modules, 0, ["import-statement", "require-call"]);
  const parts: Part[] = [];
  for (const [id, module] of modules.entries()) {
    const text = codes[id] as string;
    const path = pathOf(module.file);
    const isPackage = !module.isOwn && path.includes("node_modules/");
    const content = atStart.has(id) ? { text, cache: await cacheOf(text, module) } : stored(text, isPackage);
    parts.push({ path, isEsm: module.isEsm, ...content });
  }

  const names: Record<string, number> = {};
  for (const { name, id } of modules.flatMap(({ isOwn, imports }) => (isOwn ? imports : []))) {
    if (id !== undefined && name[0] !== ".") names[name] = id;
  }
  for (const [name, file] of pageFiles(modules)) {
    names[name] = parts.push({ path: name, ...stored(readFileSync(file, "utf8"), true) }) - 1;
  }
  const directory: Directory = { paths: modules.map(({ file }) => pathOf(file)), folders: folders.map(pathOf), names };

  const texts = [...parts, directory].map(asAscii);
  let end = 0;
  const ends = texts.map((text) => (end += text.length));
  const { code: loader } = await esbuild.transform(`(${start})`, { minifyWhitespace: true });
  // In an ES module there is no __filename.
  const file = `typeof __filename==="string"?__filename:process.getBuiltinModule("fs").realpathSync(process.argv[1])`;
  const call = `${loader.replace(/;\s*$/, "")}(function(){//${texts.join("")}\n},[${ends}],${file});`;
  return `#!/usr/bin/env node\n// ${MARK} Its modules are in the long comment, so a minifier would break it.\n${call}\n`;
}

function stored(text: string, isPackage: boolean): Pick<Part, "text" | "zipped"> {
  if (text.length < COMPRESS_FROM[isPackage ? "package" : "other"]) return { text };
  return { zipped: brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } }).toString("base64") };
}

/** The web console's page, by the names that it is asked for, if the packages that it needs are there. */
function pageFiles(modules: readonly Module[]): [string, string][] {
  const server = modules.find(({ isOwn, imports }) => isOwn && imports.some(({ name, id }) => name === "ws" && id));
  if (!server) return [];
  const folder = join(dirname(server.file), "web");
  const own = readdirSync(folder).map((file): [string, string] => [`web/${file}`, join(folder, file)]);
  const xterm = (createRequire(server.file).resolve.paths("@xterm/xterm") ?? [])
    .map((packages) => join(packages, "@xterm/xterm"))
    .find(existsSync);
  if (!xterm) return own;
  return [...own, ...Object.values(XTERM).map((file): [string, string] => [`@xterm/xterm/${file}`, join(xterm, file)])];
}

/** One character beyond ASCII would double the size of the source in V8, and some would end the comment. */
function asAscii(value: unknown): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[^\0-\x7f]/g, escaped);
}
