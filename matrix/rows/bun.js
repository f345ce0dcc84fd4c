import { checkExecutors } from "../executors.js";
import { fromNpm } from "../runtimes.js";
import { checkService } from "../service.js";
import { checkStrays } from "../strays.js";

export default async function (project) {
  const [bun] = await Promise.all([fromNpm("bun@1", "bun/bin/bun.exe"), project.install("ioredis")]);
  const env = { DO_NOT_TRACK: "1" };
  await project.smoke([bun, "src/main.ts"], { env });
  await checkExecutors(project, [bun], { env });
  await checkService(project, [bun], ["allocations", "handles", "stalls"], { env });
  await checkStrays(project, [bun], { env });
}
