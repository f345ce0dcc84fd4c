// Jest cannot require an ES module, and has no import() without a flag. So there bosun runs from jest.json.br, which
// holds each of its files as CommonJS. So it does in a Node where that kind of require is off. Elsewhere this gives undefined.
const isJest = typeof jest === "object" || Symbol.for("jest-native-promise") in globalThis;
const isBundled = typeof __filename !== "string" || !__filename.endsWith("jest.cjs");
module.exports = isJest || (!process.features.require_module && !isBundled) ? openArchive() : () => undefined;

function openArchive() {
  const { readFileSync } = require("node:fs");
  const { join } = require("node:path");
  const { fileURLToPath, pathToFileURL } = require("node:url");
  const { brotliDecompressSync } = require("node:zlib");
  const Module = require("node:module");
  // This is Jest's own, so that a program's modules are compiled and mocked as its tests are.
  const requireInJest = Module.createRequire(__filename);
  const sources = JSON.parse(brotliDecompressSync(readFileSync(join(__dirname, "jest.json.br"))));
  const loaded = new Map();

  function load(name) {
    if (!Object.hasOwn(sources, name)) return requireInJest(name);
    if (!loaded.has(name)) {
      const file = join(__dirname, name);
      const code = `"use strict";${sources[name]}\n//# sourceURL=${pathToFileURL(file).href}`;
      const run = new Function("module", "require", "importMeta", "importLater", code);
      loaded.set(name, { exports: {} });
      run(loaded.get(name), load, { url: pathToFileURL(file).href }, importLater);
    }
    return loaded.get(name).exports;
  }

  async function importLater(name) {
    if (Object.hasOwn(sources, name)) return load(name);
    const path = name.startsWith("file:") ? fileURLToPath(name) : name;
    try {
      const exports = requireInJest(path);
      return exports?.__esModule ? exports : { ...exports, default: exports };
    } catch (error) {
      if (error?.code !== "ERR_REQUIRE_ESM" && error?.name !== "SyntaxError") throw error;
      return importOutsideJest(name);
    }
  }

  /** For an ES module that Jest does not compile, such as a config file. */
  function importOutsideJest(name) {
    const outside = new Module(__filename);
    outside._compile("module.exports = (name) => import(name);", __filename);
    return outside.exports(name);
  }

  return load;
}
