import { copyFileSync } from "node:fs";
import { alone, checkSsh, smokeBundle } from "../bundles.js";
import { bundle, WITH_SSH } from "../esbuild.js";

const FUSE = "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2";

export default async function (project) {
  await project.install("postject");
  await smokeBundle(project, await makeExecutable(project, "smoke.exe"));
  await checkSsh(project, await makeExecutable(project, "ssh.exe", WITH_SSH));
}

/** By hand from a bundle, as Node's manual has it. */
async function makeExecutable(project, file, settings) {
  const main = await bundle(project, "src/main.ts", "cjs", settings);
  project.write({ "sea.json": JSON.stringify({ main, output: "blob", disableExperimentalSEAWarning: true }) });
  await project.must([process.execPath, "--experimental-sea-config", "sea.json"]);
  copyFileSync(process.execPath, project.path(file));
  const sign = (...words) => process.platform === "darwin" && project.must(["codesign", ...words, file]);
  await sign("--remove-signature");
  const inject = [file, "NODE_SEA_BLOB", "blob", "--sentinel-fuse", FUSE, "--macho-segment-name", "NODE_SEA"];
  await project.must([process.execPath, "node_modules/postject/dist/cli.js", ...inject]);
  await sign("--sign", "-");
  return [alone(project, file)];
}
