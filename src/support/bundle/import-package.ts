import { isBundled } from "./packed.js";

let loading = 0;

/**
 * Loads a package that is, or imports, CommonJS. In a bundle that is an ES module, esbuild leaves such code without
 * `require` and `__dirname`, and looks for globals. `require` has to stay, since packages also call it later.
 */
export async function importPackage<T>(load: () => Promise<T>): Promise<T> {
  const url = import.meta.url;
  if (!url || (typeof __dirname === "string" && !loading) || !isBundled()) return load();

  const shared: { require?: unknown; __dirname?: string } = globalThis;
  const { createRequire } = process.getBuiltinModule("node:module");
  const { dirname } = process.getBuiltinModule("node:path");
  shared.require ??= createRequire(url);
  shared.__dirname = dirname(process.getBuiltinModule("node:url").fileURLToPath(url));
  loading++;
  try {
    return await load();
  } finally {
    if (!--loading) delete shared.__dirname;
  }
}
