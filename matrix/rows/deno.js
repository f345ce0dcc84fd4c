import { checkExecutors } from "../executors.js";
import { fromNpm } from "../runtimes.js";
import { checkService } from "../service.js";
import { checkStrays } from "../strays.js";

export default async function (project) {
  const file = process.platform === "win32" ? "deno/deno.exe" : "deno/deno";
  const [deno] = await Promise.all([fromNpm("deno@2", file), project.install("ioredis")]);
  const env = { DENO_NO_UPDATE_CHECK: "1", DENO_DIR: project.path("deno-cache") };
  await project.compile();
  await project.smoke([deno, "run", "--allow-all", "dist/main.js"], { env });
  await checkExecutors(project, [deno, "run", "--allow-all"], { env });
  await checkService(project, [deno, "run", "--allow-all"], ["stalls"], { env });
  await checkStrays(project, [deno, "run", "--allow-all"], { env });
  // The program's own imports name .js files, as TypeScript's do for Node.
  project.write({ "deno.json": '{ "unstable": ["sloppy-imports"] }' });
  await project.smoke([deno, "run", "--allow-all", "src/main.ts"], { env, only: ["folder", "thread", "process"] });
}
