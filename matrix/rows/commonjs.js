export default async function (project) {
  await project.install();
  await project.compile("cjs");
  await project.smoke([process.execPath, "dist/main.js"]);
  // Some hosts turn off the `require` of ES modules.
  const only = ["greet", "table", "thread", "config-yaml", "ssh"];
  await project.smoke([process.execPath, "--no-experimental-require-module", "dist/main.js"], { only });
}
