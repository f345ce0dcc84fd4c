import { serve } from "../../../console/lifecycle/plugin.js";
import { program } from "../../../core/run/define.js";
import { diagnostics } from "../plugin.js";

/** Opens the console of a program that knows nothing of it. It is called at the first visit, by `standIn`. */
export async function openConsole(name: string, socket: string, stalls: number | false): Promise<void> {
  const app = program({
    name,
    banner: `${name}, process ${process.pid}. Try "diag summary", or type ? for help.`,
    plugins: [diagnostics({ stalls })],
  });
  // The program's stderr is not ours to write to. The operator has seen the failure already.
  await serve(app, { socket, unref: true, onError() {} });
}
