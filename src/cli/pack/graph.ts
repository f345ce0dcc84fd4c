import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, extname, join, relative, resolve, sep } from "node:path";
import type * as Esbuild from "esbuild";
import { findReferences, isFolder, modulesIn } from "./references.js";

export interface Import {
  readonly kind: Esbuild.ImportKind;
  /** As it is written. */
  readonly name: string;
  /** The number of the module, or undefined if that is not packed. */
  readonly id: number | undefined;
}

export interface Module {
  readonly file: string;
  readonly isEsm: boolean;
  /** Whether it is one of bosun's files. */
  readonly isOwn: boolean;
  readonly imports: readonly Import[];
}

/** All that a program can load. The first module is its entry. */
export interface Graph {
  readonly modules: readonly Module[];
  readonly folders: readonly string[];
  readonly warnings: readonly string[];
}

export interface Request {
  readonly entry: string;
  readonly include: readonly string[];
  readonly external: readonly string[];
  readonly cwd: string;
}

/** Each file is read as Node would read it, except that TypeScript is compiled. */
export const SETTINGS = {
  bundle: true,
  write: false,
  outdir: "packed",
  platform: "node",
  target: "node20.19",
  conditions: ["module-sync", "bosun-ssh"],
  loader: { ".css": "text" },
  logLevel: "silent",
} satisfies Esbuild.BuildOptions;

/** What may be imported and is not code. */
export const DATA = /\.(json|txt|css)$/;
/** Their addons only make them quicker. */
const WORK_WITHOUT_ADDONS = /node_modules[\\/](ssh2|cpu-features|msgpackr-extract|bufferutil|utf-8-validate)[\\/]/;

/** Follows the imports of the entry, and of the folders and worker modules that the program names. */
export async function traceGraph(esbuild: typeof Esbuild, request: Request): Promise<Graph> {
  const { entry, include, external, cwd } = request;
  const folders = new Set(include.filter(isFolder));
  const warnings = new Set<string>();
  const addReferences = async (file: string): Promise<Esbuild.OnLoadResult | undefined> => {
    const source = await readFile(file, "utf8");
    const isPackage = relative(dirname(entry), file).split(sep).includes("node_modules");
    // The drop-in for Liftoff loads this without waiting, in a way that esbuild cannot follow.
    if (isOwn(file)) return source.includes('"tinyglobby"') ? withImports(source, file, ["tinyglobby"]) : undefined;
    if (isPackage && !/["']bosun[/"']/.test(source)) return undefined;
    const found = findReferences(source, file, dirname(entry));
    for (const folder of found.folders) folders.add(folder);
    for (const path of found.others) {
      const place = `${relative(dirname(entry), path)} from the packed program`;
      const warning = `${relative(cwd, file)} names ${relative(cwd, path)}, which is not packed. Ship it at ${place}`;
      if (!include.includes(path)) warnings.add(warning);
    }
    return withImports(source, file, [...found.modules, ...found.folders.flatMap(modulesIn)]);
  };
  const plugin: Esbuild.Plugin = {
    name: "references",
    setup(bundler) {
      bundler.onLoad({ filter: /./, namespace: "file" }, ({ path }) =>
        DATA.test(path) ? undefined : addReferences(path),
      );
      bundler.onResolve({ filter: /\.node$/ }, ({ path, importer }) => {
        const warning = `${relative(cwd, importer)} loads a native addon, which cannot be packed. Leave its package out with --external`;
        if (!WORK_WITHOUT_ADDONS.test(importer)) warnings.add(warning);
        return { path, external: true };
      });
    },
  };
  const included = include.flatMap((path) => (isFolder(path) ? modulesIn(path) : [path]));
  const { metafile } = await esbuild.build({
    ...SETTINGS,
    absWorkingDir: cwd,
    stdin: { contents: importsOf([entry, ...included]), resolveDir: cwd },
    format: "esm",
    external: [...external],
    metafile: true,
    plugins: [plugin],
  });
  return { modules: modulesOf(metafile, request), folders: [...folders].sort(), warnings: [...warnings].sort() };
}

function modulesOf({ inputs }: Esbuild.Metafile, { entry, cwd }: Request): Module[] {
  // An import with attributes has those after its path.
  const fileOf = (key: string): string => resolve(cwd, key.replace(/ with \{.*\}$/, ""));
  const byFile = new Map(Object.entries(inputs).map(([key, input]) => [fileOf(key), input]));
  byFile.delete(fileOf("<stdin>"));
  const ids = new Map([...new Set([entry, ...byFile.keys()])].map((file, id) => [file, id]));
  return [...ids.keys()].map((file) => {
    const { format, imports } = byFile.get(file) as Esbuild.Metafile["inputs"][string];
    return {
      file,
      isEsm: format === "esm" && !DATA.test(file),
      isOwn: isOwn(file),
      imports: imports.map(({ kind, path, original = path, external }) => ({
        kind,
        name: original,
        id: external ? undefined : ids.get(fileOf(path)),
      })),
    };
  });
}

function withImports(source: string, file: string, paths: readonly string[]): Esbuild.OnLoadResult | undefined {
  const loader = (extname(file).replace(/^\.[cm]?/, "") || "js") as Esbuild.Loader;
  return paths.length ? { contents: `${source}\n;${importsOf(paths)}`, loader } : undefined;
}

function importsOf(paths: readonly string[]): string {
  return paths.map((path) => `import(${JSON.stringify(path)});`).join("\n");
}

/** The program's copy of bosun need not be the one that is running. */
function isOwn(file: string): boolean {
  return existsSync(join(dirname(file), "jest.json.br"));
}
