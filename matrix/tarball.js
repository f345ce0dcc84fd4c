import { join } from "node:path";
import manifest from "../package.json" with { type: "json" };
import { must, ROOT } from "./programs.js";

/** Packs the last build into a folder, and gives the tarball's path. */
export async function packTarball(folder) {
  await must(["npm", "pack", "--ignore-scripts", "--pack-destination", folder], { cwd: ROOT });
  return join(folder, `${manifest.name}-${manifest.version}.tgz`);
}
