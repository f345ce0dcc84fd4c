import { checkEsbuild } from "../esbuild.js";

export const needs = ["pnpm"];

// Here no optional package is installed at all.
export default async function (project) {
  await project.must(["pnpm", "add", "--prefer-offline", "--ignore-scripts", project.tarball]);
  await checkEsbuild(project);
}
