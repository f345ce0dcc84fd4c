import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import manifest from "./package.json" with { type: "json" };

// Tests import the built package by its name, as users do, and Node loads it untransformed.
const alias = Object.entries(manifest.exports).map(([entry, target]) => ({
  find: new RegExp(`^bosun${entry.slice(1).replace("*", "(.+)")}$`),
  replacement: fileURLToPath(new URL(target.default ?? target, import.meta.url)).replace("*", () => "$1"),
}));

const isWindows = process.platform === "win32";

export default defineConfig({
  resolve: { alias },
  test: {
    include: ["test/**/*.test.{js,ts}"],
    // Most tests wait for other processes, so even two cores have room for three.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    testTimeout: isWindows ? 180_000 : 60_000,
    hookTimeout: 120_000,
    // A process is dear on Windows, so there each serves many files.
    isolate: !isWindows,
    server: { deps: { external: [/\/dist\//] } },
  },
});
