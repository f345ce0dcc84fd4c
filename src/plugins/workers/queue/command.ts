import { command } from "../../../core/run/define.js";
import { CommandError, UsageError } from "../../../core/tree/errors.js";
import type { Child } from "../../../core/tree/spec.js";
import { t } from "../../../core/tree/types.js";
import type { WorkersOptions } from "../options.js";
import { settingsOf } from "../settings.js";
import { queueServerAt } from "./redis.js";
import { Signer } from "./signature.js";
import { openStore } from "./store.js";
import { work } from "./work.js";

export function workerCommand(options: WorkersOptions): Child {
  return command({
    description: "The first Ctrl-C or SIGTERM lets the running commands finish. The second ends them.",
    options: {
      redis: t.string({ secret: true, placeholder: "url", help: "The Redis server; the default is the program's" }),
      concurrency: t.int({ min: 1, max: 1024, help: "Commands to run at once; the default is one for each core" }),
    },
    async run({ redis, concurrency }, ctx) {
      const settings = settingsOf(ctx.program, options);
      const url = redis ?? settings.redis;
      if (!url) throw new UsageError("a worker needs a Redis server. Pass --redis <url>", { code: "no-redis" });
      const server = queueServerAt(url);
      const size = concurrency ?? settings.processes;
      const store = await openStore(server, settings.queue);
      ctx.defer(() => store.close());
      const pool = await (await import("../pool.js")).openPool("process", size, settings);
      await work({ ctx, server, settings, store, signer: new Signer(settings), pool }, size);
      // Being told to stop is how a worker ends well.
      throw new CommandError("", { code: "stopped", exitCode: 0 });
    },
  });
}
