import { dirname } from "node:path";
import { alone } from "../bundles.js";

// One file and one executable, from TypeScript, each in an empty folder.
export default async function (project) {
  await project.install("esbuild", "postject");
  const pack = [process.execPath, "node_modules/bosun/dist/cli.mjs", "pack", "src/main.ts"];
  await project.must([...pack, "--out", "smoke.cjs"]);
  const file = alone(project, "smoke.cjs");
  await project.smoke([process.execPath, file], { cwd: dirname(file) });

  await project.must([...pack, "--exe", "--out", "smoke.exe"]);
  const executable = alone(project, "smoke.exe");
  await project.smoke([executable], { cwd: dirname(executable) });
}
