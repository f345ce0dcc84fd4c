import { alone, smokeBundle } from "../bundles.js";
import { fromNpm } from "../runtimes.js";

export default async function (project) {
  const [bun] = await Promise.all([fromNpm("bun@1", "bun/bin/bun.exe"), project.install()]);
  const build = ["build", "--compile", "src/main.ts", "--external", "*.node", "--outfile", "smoke.exe"];
  await project.must([bun, ...build], { env: { DO_NOT_TRACK: "1" } });
  await smokeBundle(project, [alone(project, "smoke.exe")]);
}
