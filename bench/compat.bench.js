import { deepStrictEqual } from "node:assert";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import ours from "bosun/compat/minimist";
import minimist from "minimist";
import { ARGV } from "./argv.js";
import { child, interleave, printRatio, printSamples, rate } from "./measure.js";

const SETTINGS = {
  "no settings": undefined,
  "with settings": {
    string: ["gateway", "tag"],
    boolean: ["dry"],
    alias: { d: "dry", g: "gateway" },
    default: { metric: 1 },
  },
};

export default async function compat() {
  for (const [title, settings] of Object.entries(SETTINGS)) {
    deepStrictEqual(ours(ARGV, settings), minimist(ARGV, settings));
    const parsers = { ours, minimist };
    const contestants = Object.entries(parsers).map(([name, parse]) => [
      name,
      rate(() => parse(ARGV, settings), 20_000),
    ]);
    const samples = await interleave(Object.fromEntries(contestants), 15);
    printSamples(`compat/minimist, ${title}`, samples, "parses/s");
    printRatio(samples, "ours", "minimist", { least: 2 });
  }

  const home = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  try {
    // Side by side in node_modules, so that each is found at the same cost.
    const copy = (from, to) => cpSync(new URL(from, import.meta.url), join(home, to), { recursive: true });
    copy("compat", ".");
    copy("../node_modules/commander2", "node_modules/commander");
    for (const part of ["package.json", "dist"]) copy(`../${part}`, `node_modules/bosun/${part}`);
    for (const script of ["require.cjs", "import.mjs"]) {
      const loading = (name) => child(pathToFileURL(join(home, script)), name, ...ARGV);
      const samples = await interleave(
        { ours: loading("bosun/compat/commander"), "commander 2.20": loading("commander") },
        41,
      );
      printSamples(`compat/commander: from ${script.split(".")[0]} to the action's first line`, samples, "ms");
      printRatio(samples, "ours", "commander 2.20", { most: 1 });
    }
  } finally {
    rmSync(home, { recursive: true });
  }
}
