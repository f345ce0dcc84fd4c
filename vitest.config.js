import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import manifest from "./package.json" with { type: "json" };

// Tests import the built package by its name, as users do, and Node loads it untransformed.
const alias = Object.entries(manifest.exports).map(([entry, file]) => ({
  find: new RegExp(`^bosun${entry.slice(1)}$`),
  replacement: fileURLToPath(new URL(file, import.meta.url)),
}));

export default defineConfig({
  resolve: { alias },
  test: {
    include: ["test/**/*.test.{js,ts}"],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    server: { deps: { external: [/\/dist\//] } },
  },
});
