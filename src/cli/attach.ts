import { resolve } from "node:path";
import { attachOrFail } from "../console/lifecycle/client.js";
import { command } from "../core/run/define.js";
import { t } from "../core/tree/types.js";

export default command({
  description: "Without a terminal, it runs the lines of stdin as a script.",
  args: { socket: t.path({ help: "The socket that the service gave to serve()" }) },
  run: ({ socket }, ctx) =>
    attachOrFail({ socket: resolve(ctx.cwd, socket) }, ctx, `nothing is listening on ${socket}`),
});
