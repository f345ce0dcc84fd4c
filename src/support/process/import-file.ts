import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";

type Exports = Record<string, unknown>;

/** The part of Vitest that loads a test's modules. Version 3 has no `moduleRunner`. */
interface VitestMocker {
  readonly moduleRunner?: { import(file: string): Promise<Exports> };
  importActual(file: string, importer: string): Promise<Exports>;
}

const TYPESCRIPT = /\.([cm]?ts|tsx)$/;
/** How Node refuses TypeScript that needs a compiler. `./x.js` for `x.ts` is a module that it does not find. */
const NEEDS_COMPILER = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_|MODULE_NOT_FOUND)/;

/** Imports one of the program's own modules by its path, whether the program has been compiled or runs from source. */
export async function importFile(path: string): Promise<Exports> {
  const file = sourceOf(path);
  const url = pathToFileURL(file).href;
  if (!TYPESCRIPT.test(file)) return import(url);

  // Vitest leaves packages to Node. Only through its own loader does a module share the test's state and mocks.
  const vitest = (globalThis as { __vitest_mocker__?: VitestMocker }).__vitest_mocker__;
  if (vitest) return vitest.moduleRunner?.import(file) ?? vitest.importActual(file, file);
  try {
    return await import(url);
  } catch (error) {
    // A program that runs as TypeScript has a loader, and a second one would make copies of its modules.
    if (TYPESCRIPT.test(process.argv[1] ?? "") || !needsCompiler(error)) throw error;
    return compile(file);
  }
}

/** TypeScript has a module named by the file that it will be compiled to. Until then there is only its source. */
function sourceOf(path: string): string {
  if (existsSync(path)) return path;
  return [path.replace(/\.([cm]?)js$/, ".$1ts"), path.replace(/\.js$/, ".tsx")].find(existsSync) ?? path;
}

function needsCompiler(error: unknown): boolean {
  return error instanceof SyntaxError || NEEDS_COMPILER.test(String(Object(error).code));
}

async function compile(file: string): Promise<Exports> {
  // A bundle holds no TypeScript, so the compiler is named in a way that bundlers do not follow.
  const { createJiti }: typeof import("jiti") = await import(String("jiti"));
  // Its cache is in the shared temporary folder, where another user could put code.
  return createJiti(file, { fsCache: false, interopDefault: false, tsconfigPaths: true }).import(file);
}
