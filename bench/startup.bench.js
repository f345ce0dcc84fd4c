import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ARGV } from "./argv.js";
import { child, interleave, printRatio, printSamples } from "./measure.js";

export default async function startup() {
  const home = install(["cac", "commander"]);
  try {
    const names = ["bosun", "cac", "commander"];
    const contestants = names.map((name) => [name, child(pathToFileURL(join(home, `${name}.js`)), ...ARGV)]);
    const samples = await interleave(Object.fromEntries(contestants), 101);
    printSamples("Start-up: from import to the handler's first line", samples, "ms");
    printRatio(samples, "bosun", "cac", { most: 1 });
    printRatio(samples, "bosun", "commander", { most: 0.4 });
  } finally {
    rmSync(home, { recursive: true });
  }
}

/** A project with bosun and its peers side by side in node_modules, so that each is found at the same cost. */
function install(peers) {
  const home = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  const copy = (from, to) => cpSync(new URL(from, import.meta.url), join(home, to), { recursive: true });
  copy("startup", ".");
  for (const part of ["package.json", "dist"]) copy(`../${part}`, `node_modules/bosun/${part}`);
  for (const peer of peers) copy(`../node_modules/${peer}`, `node_modules/${peer}`);
  writeFileSync(join(home, "package.json"), '{ "type": "module" }');
  return home;
}
