import { checkEsbuild } from "../esbuild.js";

export default async function (project) {
  await project.install();
  await checkEsbuild(project);
}
