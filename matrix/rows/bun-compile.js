import { alone, smokeBundle } from "../bundles.js";

export default async function (project) {
  await project.install();
  // Its install script picks the binary for this system.
  await project.must(["npm", "install", "--prefix", "tools", "--prefer-offline", "--no-audit", "--no-fund", "bun@1"]);
  const build = ["build", "--compile", "src/main.ts", "--external", "*.node", "--outfile", "smoke.exe"];
  await project.must([project.path("tools/node_modules/bun/bin/bun.exe"), ...build]);
  await smokeBundle(project, [alone(project, "smoke.exe")]);
}
