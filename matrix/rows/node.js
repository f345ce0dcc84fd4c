export default async function (project) {
  await project.install();
  await project.compile();
  await project.smoke([process.execPath, "dist/main.js"]);
}
