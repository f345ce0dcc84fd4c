import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type * as Esbuild from "esbuild";
import { DATA, type Module, SETTINGS } from "./graph.js";

const COMPILING = {
  ...SETTINGS,
  // Names stay, for the sake of traces.
  minifyWhitespace: true,
  legalComments: "inline",
  define: { "import.meta": "__meta" },
} satisfies Esbuild.BuildOptions;
/** With this, esbuild writes every import() in a form that can be found in the text. */
const WITHOUT_IMPORT = { "dynamic-import": false };

/** Stands for `await` while esbuild, which allows none at the top of CommonJS, has the code. It binds as tightly. */
const AWAIT = "~~~~~~~";
const AWAITS = /^Top-level await/;
const STATIC = /(__toESM\d*\()?require\("packed:import-statement:([^"]*)"\)(,1\))?/g;
const LATER = /Promise\.resolve\(\)\.then\(\(\)=>__toESM\d*\(require\(("packed:[^"]*")\)(?:,1)?\)\)/g;
const PARAMETERS = "exports,require,module,__filename,__dirname,__meta,__imports";
/** What esbuild puts at the top of each module to export with. It is often longer than the module. */
const HELPER = /var __(defProp|getOwnPropDesc|getOwnPropNames|hasOwnProp|export|copyProps|toCommonJS)=[^;]*;/;
const EXPORTING = new RegExp(
  String.raw`^(?:"use strict";)?(?:${HELPER.source}){7}var (?<name>[\w$]+)=\{\};__export\(\k<name>,(?<getters>\{[^;]*\})\);module\.exports=__toCommonJS\(\k<name>\);`,
);

/**
 * The text of each module as a function for loader.ts. They are compiled one by one, and not into chunks, so that they
 * run in the order that Node would run them in, and none is parsed before it is imported.
 */
export async function compileModules(esbuild: typeof Esbuild, modules: readonly Module[]): Promise<string[]> {
  const ids = [...modules.keys()];
  const asCommonJs = (some: number[]): Promise<Map<number, string>> =>
    buildEach(
      esbuild,
      modules,
      some.filter((id) => !DATA.test(modules[id]?.file as string)),
      { format: "cjs", supported: WITHOUT_IMPORT },
    );

  let awaiting: number[] = [];
  const codes = await asCommonJs(ids).catch((failure: Esbuild.BuildFailure) => {
    const files = awaitsIn(failure).map(({ file }) => resolve(file));
    awaiting = ids.filter((id) => files.includes(modules[id]?.file as string));
    return asCommonJs(ids.filter((id) => !awaiting.includes(id)));
  });
  // `for await` and `await using` become plain awaits.
  const plain = { format: "esm", supported: { "for-await": false, using: false } } as const;
  for (const [id, code] of await buildEach(esbuild, modules, awaiting, plain))
    codes.set(id, await aroundAwaits(esbuild, code));

  const waits = new Set(ids.filter((id) => awaiting.length && awaiting.some((one) => closureOf(modules, id).has(one))));
  const functions = ids.map((id) => {
    const wait = (other: number): string | undefined =>
      waits.has(other) ? `await __imports.wait(${other},${closureOf(modules, other).has(id)})` : undefined;
    const strict = modules[id]?.isEsm ? '"use strict";' : "";
    const code = codes.get(id)?.replace(/^#!.*\n/, "");
    const body = code === undefined ? dataIn(modules[id]?.file as string) : link(shorten(code), wait);
    return `(${waits.has(id) ? "async " : ""}function(${PARAMETERS}){${strict}${body}\n})`;
  });
  // Node prints the whole line of an error that nothing catches.
  const layout = { minifyWhitespace: true, lineLimit: 120, legalComments: "inline" } as const;
  return Promise.all(functions.map(async (code) => (await esbuild.transform(code, layout)).code));
}

/** A module and all that loads with it. */
export function closureOf(modules: readonly Module[], first: number, kinds = ["import-statement"]): Set<number> {
  const reached = new Set([first]);
  for (const one of reached) {
    for (const { kind, id } of modules[one]?.imports ?? [])
      if (id !== undefined && kinds.includes(kind)) reached.add(id);
  }
  return reached;
}

/** Each import is left as "packed:<kind>:<number or name>", which no other text of a module will be. */
async function buildEach(
  esbuild: typeof Esbuild,
  modules: readonly Module[],
  ids: readonly number[],
  settings: Esbuild.BuildOptions,
): Promise<Map<number, string>> {
  const byFile = new Map(modules.map((module) => [module.file, module]));
  const plugin: Esbuild.Plugin = {
    name: "apart",
    setup: (bundler) =>
      bundler.onResolve({ filter: /./ }, ({ path, kind, importer }) => {
        // Left to esbuild, a file is compiled by its own tsconfig.json and package.json.
        if (kind === "entry-point") return undefined;
        if (kind === "require-resolve") return { path, external: true };
        const id = byFile.get(importer)?.imports.find((one) => one.name === path && one.kind === kind)?.id;
        return { path: `packed:${kind}:${id ?? `=${path}`}`, external: true };
      }),
  };
  const entryPoints = ids.map((id) => ({ in: modules[id]?.file as string, out: String(id) }));
  const { outputFiles = [] } = await esbuild.build({ ...COMPILING, ...settings, entryPoints, plugins: [plugin] });
  return new Map(outputFiles.map(({ path, text }) => [Number(/(\d+)\.js$/.exec(path)?.[1]), text]));
}

/** CommonJS from an ES module that awaits at its top level. esbuild's refusal says where it does. */
async function aroundAwaits(esbuild: typeof Esbuild, code: string): Promise<string> {
  const settings = {
    format: "cjs",
    sourcefile: "module.mjs",
    supported: WITHOUT_IMPORT,
    minifyWhitespace: true,
  } as const;
  const convert = (text: string): Promise<Esbuild.TransformResult> => esbuild.transform(text, settings);
  const lines = code.split("\n").map((line) => Buffer.from(line));
  const places = await convert(code).then(() => [], awaitsIn);
  for (const { line, column } of places.sort((a, b) => b.column - a.column)) {
    const old = lines[line - 1] as Buffer;
    lines[line - 1] = Buffer.concat([
      old.subarray(0, column),
      Buffer.from(AWAIT),
      old.subarray(column + "await".length),
    ]);
  }
  return (await convert(lines.join("\n"))).code.replaceAll(AWAIT, " await ");
}

function awaitsIn(failure: Esbuild.BuildFailure | Esbuild.TransformFailure): Esbuild.Location[] {
  if (!failure.errors?.every(({ text }) => AWAITS.test(text))) throw failure;
  return failure.errors.map(({ location }) => location as Esbuild.Location);
}

/** Points each import at the loader. `wait` gives the code that waits for a module, if that is needed. */
function link(code: string, wait: (id: number) => string | undefined): string {
  const refOf = (text: string): string => (text[0] === "=" ? `"${text.slice(1)}"` : text);
  return code
    .replace(STATIC, (_, toEsm = "", text: string, likeNode = "") => {
      // esbuild marks with a 1 the modules that take a default export as Node does. Others do as tsc does.
      const isLikeNode = toEsm && likeNode;
      const value = `__imports.${isLikeNode ? "namespaceOf" : "exportsOf"}(${refOf(text)})`;
      const waiting = wait(Number(text));
      const ready = waiting ? `(${waiting},${value})` : value;
      return isLikeNode ? ready : `${toEsm}${ready}${likeNode}`;
    })
    .replace(LATER, "__imports.later($1)")
    .replace(/(Promise\.resolve\(\)\.then\(\(\)=>)__toESM\d*\(require\(/g, "$1__imports.first(__imports.later(")
    .replace(/"packed:[a-z-]+:([^"]*)"/g, (_, text: string) => refOf(text));
}

/** Has the loader export for a module, unless that uses esbuild's helpers for more. */
function shorten(code: string): string {
  const { 0: head = "", groups } = EXPORTING.exec(code) ?? {};
  const rest = code.slice(head.length);
  if (!groups || /\b__(defProp|getOwnProp|hasOwnProp|export\b|copyProps|toCommonJS)/.test(rest)) return code;
  return `var ${groups.name}=__imports.export(${groups.getters});${rest}`;
}

function dataIn(file: string): string {
  const text = JSON.stringify(readFileSync(file, "utf8").replace(/^\ufeff/, ""));
  return `module.exports=${file.endsWith(".json") ? `JSON.parse(${text})` : text}`;
}
