import { createRequire, Module, register } from "node:module";
import { pathToFileURL } from "node:url";
import { CommandError } from "../../core/tree/errors.js";
import type { App } from "../../core/tree/node.js";

type Define = (spec: unknown) => App;

const WATCHER = "bosun.docs.watch";

// A module hook: whoever imports "bosun" gets the real thing, with `program` wrapped by the watcher.
const HOOKS = `
export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  if (specifier !== "bosun") return found;
  const real = JSON.stringify(found.url);
  const source = \`export * from \${real}; import { program as real } from \${real};
    export const program = globalThis[Symbol.for("${WATCHER}")](real);\`;
  return { url: "data:text/javascript," + encodeURIComponent(source), shortCircuit: true };
}`;

/**
 * Loads a module and finds its program: the export that is named, or else the program that it runs, exports or
 * defines. `main()` and `run()` run nothing here. This changes how modules load, so it needs a process of its own.
 */
export async function findProgram(file: string, name: string | undefined): Promise<App> {
  const defined: App[] = [];
  let onRun: (app: App) => void;
  const ran = new Promise<App>((resolve) => {
    onRun = resolve;
  });
  const watcher = (define: Define): Define => {
    return (spec) => {
      const app = define(spec);
      const run = (): Promise<unknown> => {
        onRun(app);
        // The code after main() may exit or tear things down. It is held back, unless the exports are needed.
        return name === undefined ? new Promise(() => {}) : Promise.resolve(0);
      };
      defined.push(app);
      return Object.assign(app, { main: run, run });
    };
  };
  const loading = loadModule(file, watcher);
  if (name !== undefined) return namedProgram(await loading, name);

  const idle = new Promise<undefined>((resolve) => process.once("beforeExit", () => resolve(undefined)));
  const exported = loading.then((exports) => {
    const preferred = [exports.default, (exports.default as typeof exports | undefined)?.default].filter(isProgram);
    const sole = [preferred, programsIn(exports).map(([, app]) => app), defined].find((apps) => apps.length);
    if (sole && new Set(sole).size === 1) return sole[0];
    if (sole) throw noProgram("it holds several programs. Choose one with --export", exports);
    // It may yet define one, once some promise has settled.
    return idle.then(() => {
      if (defined.length === 1) return defined[0];
      throw noProgram("it does not export, run or define one program. Export one, or name it with --export", exports);
    });
  });
  return (await Promise.race([ran, exported])) as App;
}

async function loadModule(file: string, watcher: (define: Define) => Define): Promise<Record<string, unknown>> {
  Object.assign(globalThis, { [Symbol.for(WATCHER)]: watcher });
  register(`data:text/javascript,${encodeURIComponent(HOOKS)}`);
  const watched = (bosun: { program: Define }): object => ({ ...bosun, program: watcher(bosun.program) });
  // Those hooks do not see require().
  const original = Module.prototype.require;
  Module.prototype.require = function (this: unknown, id: string) {
    const exports = original.call(this, id);
    return id === "bosun" ? watched(exports) : exports;
  } as typeof original;

  if (!/\.[cm]?tsx?$/.test(file)) return import(pathToFileURL(file).href);
  const { createJiti } = await import("jiti");
  const virtualModules = { bosun: createRequire(file)("bosun") };
  return createJiti(file, { virtualModules, interopDefault: false }).import(file);
}

async function namedProgram(exports: Record<string, unknown>, name: string): Promise<App> {
  const value = membersOf(exports).get(name);
  const found: unknown = await (typeof value === "function" ? value() : value);
  if (isProgram(found)) return found;
  const problem = value === undefined ? "is missing" : "is not a program, or a function that returns one";
  throw noProgram(`its export "${name}" ${problem}`, exports);
}

/** The exports of a CommonJS module are members of its default export. */
function membersOf(exports: Record<string, unknown>): Map<string, unknown> {
  const inner = typeof exports.default === "object" && !isNode(exports.default) ? exports.default : undefined;
  return new Map([...Object.entries(exports), ...Object.entries(inner ?? {})]);
}

function programsIn(exports: Record<string, unknown>): [string, App][] {
  return [...membersOf(exports)].filter((entry): entry is [string, App] => isProgram(entry[1]));
}

function isProgram(value: unknown): value is App {
  const app = value as Partial<App> | undefined;
  return typeof app?.main === "function" && app.root !== undefined && app.base !== undefined;
}

function isNode(value: unknown): boolean {
  return (value as { spec?: unknown } | undefined)?.spec !== undefined;
}

function noProgram(problem: string, exports: Record<string, unknown>): CommandError {
  const names = [...membersOf(exports)]
    .filter(([, value]) => isProgram(value) || typeof value === "function")
    .map(([name]) => name);
  return new CommandError(`${problem}${names.length ? ` (it exports ${names.join(", ")})` : ""}`, {
    code: "no-program",
  });
}
