import { cpSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const own = (path) => fileURLToPath(new URL(path, import.meta.url));

/** A project of the scripts in a folder, with bosun and its peers side by side, so that each is found at the same cost. */
export function install(folder) {
  const home = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  const copy = (from, to) => cpSync(own(from), join(home, to), { recursive: true });
  copy(folder, ".");
  for (const part of ["package.json", "dist"]) copy(`../${part}`, `node_modules/bosun/${part}`);
  for (const peer of ["cac", "commander", "citty", "sade", "mri", "@stricli"])
    copy(`../node_modules/${peer}`, `node_modules/${peer}`);
  // These have dependencies of their own, and a link's cost is lost in their time.
  for (const name of ["@oclif", "yargs", "fast-string-width"])
    symlinkSync(own(`../node_modules/${name}`), join(home, "node_modules", name), "junction");
  writeFileSync(join(home, "package.json"), '{ "name": "add", "version": "1.0.0", "type": "module" }');
  return home;
}
