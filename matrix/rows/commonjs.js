export default async function (project) {
  await project.install();
  await project.compile("cjs");
  await project.smoke([process.execPath, "dist/main.js"]);
}
