import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ARGV } from "./argv.js";
import { install } from "./install.js";
import { child, interleave, printRatio, printSamples } from "./measure.js";

export default async function startup() {
  const home = install("startup");
  mkdirSync(join(home, "configured"));
  writeFileSync(join(home, "configured/.addrc.json"), '{ "metric": 7 }');
  const script = (name, words = ARGV) => child(pathToFileURL(join(home, `${name}.js`)), ...words);
  const scripts = (...names) => Object.fromEntries(names.map((name) => [name, script(name)]));
  const withPlugins = {
    "five plugins": script("plugins"),
    "and a config file": script("plugins", [...ARGV, "--tag=configured"]),
  };
  try {
    const close = await interleave({ ...scripts("bosun", "cac", "commander"), ...withPlugins }, 101);
    printSamples("Start-up: from import to the handler's first line", close, "ms");
    printRatio(close, "bosun", "cac");
    printRatio(close, "bosun", "commander");
    printRatio(close, "five plugins", "commander");
    printRatio(close, "and a config file", "commander", { most: 0.6 });

    const others = await interleave(scripts("bosun", "sade", "stricli"), 21);
    printSamples("Start-up: beside other peers", others, "ms");
    for (const peer of ["sade", "stricli"]) printRatio(others, "bosun", peer);

    const trees = { "10 commands": script("lazy", ["10"]), "10,000 in groups": script("lazy", ["100", "100"]) };
    const lazy = await interleave(trees, 61);
    printSamples("Start-up: trees of lazy commands", lazy, "ms");
    printRatio(lazy, "10,000 in groups", "10 commands", { most: 1.2 });
  } finally {
    rmSync(home, { recursive: true });
  }
}
