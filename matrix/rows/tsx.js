export default async function (project) {
  await project.install("tsx@4");
  await project.smoke([process.execPath, "node_modules/tsx/dist/cli.mjs", "src/main.ts"], {
    only: ["greet", "folder", "inline", "thread", "thread-error", "process", "daemon"],
  });
  await project.smoke([process.execPath, "--import", "tsx", "src/main.ts"], {
    only: ["subfolder", "thread", "process"],
  });
}
