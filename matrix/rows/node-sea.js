import { copyFileSync } from "node:fs";
import { alone, smokeBundle } from "../bundles.js";
import { bundle } from "../esbuild.js";

const FUSE = "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2";

// A single executable made by hand from a bundle, as Node's manual has it.
export default async function (project) {
  await project.install("postject");
  const main = await bundle(project, "src/main.ts", "cjs");
  project.write({ "sea.json": JSON.stringify({ main, output: "blob", disableExperimentalSEAWarning: true }) });
  await project.must([process.execPath, "--experimental-sea-config", "sea.json"]);
  copyFileSync(process.execPath, project.path("smoke.exe"));
  const sign = (...words) => process.platform === "darwin" && project.must(["codesign", ...words, "smoke.exe"]);
  await sign("--remove-signature");
  const inject = ["smoke.exe", "NODE_SEA_BLOB", "blob", "--sentinel-fuse", FUSE, "--macho-segment-name", "NODE_SEA"];
  await project.must([process.execPath, "node_modules/postject/dist/cli.js", ...inject]);
  await sign("--sign", "-");
  await smokeBundle(project, [alone(project, "smoke.exe")]);
}
