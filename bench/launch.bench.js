import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { child, interleave, printRatio, printSamples } from "./measure.js";

export default async function launch() {
  const before = process.cwd();
  const project = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  try {
    for (const folder of ["a/b/c", "node_modules/hacker"]) mkdirSync(join(project, folder), { recursive: true });
    writeFileSync(join(project, "hackerfile.js"), "module.exports = { found: true };");
    writeFileSync(join(project, "node_modules/hacker/package.json"), '{ "name": "hacker", "version": "1.0.0" }');
    writeFileSync(join(project, "node_modules/hacker/index.js"), "");
    process.chdir(join(project, "a/b/c"));

    const [native, liftoff] = ["bosun.js", "liftoff.cjs"].map((name) => new URL(`launch/${name}`, import.meta.url));
    for (const [mode, title, target] of [
      ["find", "from import to the callback, with a JS config three folders up", { most: 0.25 }],
      ["load", "the same, with the config loaded"],
    ]) {
      const contestants = {
        bosun: child(native, mode),
        adapter: child(liftoff, mode, "bosun/compat/liftoff"),
        liftoff: child(liftoff, mode, "liftoff"),
      };
      const samples = await interleave(contestants, 31);
      printSamples(`Launch: ${title}`, samples, "ms");
      printRatio(samples, "bosun", "liftoff", target);
      printRatio(samples, "adapter", "liftoff");
    }
  } finally {
    process.chdir(before);
    rmSync(project, { recursive: true });
  }
}
