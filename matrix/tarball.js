import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { must, ROOT } from "./programs.js";

/** Packs the last build into a folder, and gives the tarball's path. */
export async function packTarball(folder) {
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  // Some versions of npm run `prepare` in spite of --ignore-scripts, so it packs a copy that cannot rebuild dist/.
  const copy = join(folder, "package");
  for (const path of [...manifest.files, "LICENSE", "README.md"])
    cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  const { prepare: _, ...scripts } = manifest.scripts;
  writeFileSync(join(copy, "package.json"), JSON.stringify({ ...manifest, scripts }));
  await must(["npm", "pack", "--ignore-scripts", "--pack-destination", folder], { cwd: copy });
  return join(folder, `${manifest.name}-${manifest.version}.tgz`);
}
