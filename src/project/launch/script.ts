import type { Jiti } from "jiti";
import { importPackage } from "../../support/bundle/import-package.js";
import { isBundled, packed } from "../../support/bundle/packed.js";
import { messageOf } from "../../support/data/message.js";
import { isExecutable } from "../../support/process/start-script.js";
import { encodingOf } from "../../support/text/decode.js";
import { LaunchError } from "./error.js";
import { registerHook } from "./hooks.js";
import type { Loader, LoadOptions } from "./options.js";
import { isTrusted, realPath, requireFrom, statOf } from "./paths.js";
import { decode, readBytes, readText } from "./read.js";

const { dirname, extname, join } = process.getBuiltinModule("node:path");
const { fileURLToPath, pathToFileURL } = process.getBuiltinModule("node:url");

/** Such a script runs once in a process, like one that Node loads. */
const transpiled = new Map<string, Promise<unknown>>();

/** Runs JavaScript or TypeScript. It gives an ES module's namespace, or a CommonJS module's `module.exports`. */
export async function runScript(path: string): Promise<unknown> {
  const bytes = readBytes(path, Number.POSITIVE_INFINITY);
  const file = realPath(path);
  // Node reads only UTF-8, and knows its extensions only in lower case.
  const isNative = /\.[cm]?js$/.test(file) && encodingOf(bytes) === "utf-8";
  const source = decode(bytes, path);
  try {
    if (!isNative) return await transpile(file, source);
    // Making a `require` costs a millisecond.
    const isModule =
      file.endsWith(".mjs") || (file.endsWith(".js") && source.includes("export ") && !source.includes("exports"));
    if (isModule) return await import(pathToFileURL(file).href);
    const require = requireFrom(dirname(file));
    // Importing CommonJS starts a lexer that takes longer than all the rest.
    if (file.endsWith(".cjs") || (/\bexports\b/.test(source) && !/\b(import|export|await)\b/.test(source)))
      return await require(file);
    const namespace: unknown = await import(pathToFileURL(file).href);
    return await (require.cache[file] ? require.cache[file].exports : namespace);
  } catch (error) {
    throw failure(error, path, isNative);
  }
}

/** A module's default export, or all of it if it has none. Any other value stays as it is. */
export function defaultOf(loaded: unknown): unknown {
  const module = Object(loaded);
  // CommonJS that was compiled from an ES module marks itself with __esModule.
  return (module.__esModule || module[Symbol.toStringTag] === "Module") && "default" in module
    ? module.default
    : loaded;
}

function transpile(file: string, source: string): Promise<unknown> {
  const options = { filename: file, ext: extname(file).toLowerCase(), async: true, forceTranspile: true };
  const running = transpiled.get(file) ?? jitiFor(dirname(file)).then((jiti) => jiti.evalModule(source, options));
  transpiled.set(file, running);
  running.catch(() => transpiled.delete(file));
  return running;
}

/** Loads a file with a registered loader. With no hooks, `require` must know the extension already. */
export async function runLoader(loader: Loader, file: string, { onEvent }: LoadOptions): Promise<unknown> {
  const require = requireFrom(dirname(file));
  let run = (): unknown => require(file);
  if (typeof loader === "function") {
    const text = readText(file);
    run = () => loader(text, file);
  } else {
    readBytes(file, Number.POSITIVE_INFINITY);
    const reasons: string[] = [];
    registerHook(loader, require, (event) => {
      if ("error" in event) reasons.push(`${event.name} (${messageOf(event.error).split("\n")[0]})`);
      onEvent?.(event);
    });
    if (reasons.length) throw new LaunchError("no-loader", file, `it needs the loader ${reasons.join(" or ")}`);
  }
  try {
    return await run();
  } catch (error) {
    throw failure(error, file, false);
  }
}

/** The file that a module's name means in a folder, whether the module is made for `require` or for `import`. */
export async function resolveModule(name: string, folder: string): Promise<string | undefined> {
  try {
    return requireFrom(folder).resolve(name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_PACKAGE_PATH_NOT_EXPORTED") return undefined;
    const url = (await jitiFor(folder)).esmResolve(name, { try: true });
    return url && fileURLToPath(url);
  }
}

async function jitiFor(folder: string): Promise<Jiti> {
  // The main entry finds its compiler by a path, which no bundler follows. The other always loads it, which is slow.
  const { createJiti } = await importPackage(() => (packed() || isBundled() ? import("jiti/static") : import("jiti")));
  const modules = join(folder, "node_modules");
  // Its default cache is in the shared temporary folder, where another user could put code.
  const fsCache = statOf(modules) && isTrusted(modules, folder, () => {}) ? join(modules, ".cache/jiti") : false;
  return createJiti(join(folder, "_"), { fsCache, interopDefault: false });
}

/** The script's own error, at the line of the script that led to it. */
export function failure(cause: unknown, path: string, isNative: boolean): LaunchError {
  const file = realPath(path);
  let line = lineIn(String((cause as Partial<Error> | undefined)?.stack), file);
  if (!line && isNative && cause instanceof SyntaxError && !isExecutable()) {
    // Node tells where an ES module's syntax is wrong only when it prints the error itself.
    const { spawnSync } = process.getBuiltinModule("node:child_process");
    line = lineIn(spawnSync(process.execPath, ["--check", file], { encoding: "utf8", env: {} }).stderr ?? "", file);
  }
  const problem = messageOf(cause)
    .replace(/\nRequire stack:.*/s, "")
    // On Windows jiti starts with the root of a drive.
    .replace(/^ParseError: (?:\w:\\: )?(.*?)\s*\n\s*(.*):(\d+):\d+$/s, (_, what: string, where: string, at: string) =>
      where === file ? what : `${what} (${where}:${at})`,
    );
  return new LaunchError("config-failed", path, problem, { line, cause });
}

function lineIn(trace: string, file: string): number | undefined {
  for (const row of trace.split("\n")) {
    for (const name of [file, pathToFileURL(file).href, file.replaceAll("\\", "/")]) {
      const line = Number.parseInt(row.split(`${name}:`)[1] ?? "", 10);
      if (line) return line;
    }
  }
  return undefined;
}
