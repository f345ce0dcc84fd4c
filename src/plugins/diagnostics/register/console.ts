import { serve } from "../../../console/lifecycle/plugin.js";
import { program } from "../../../core/run/define.js";
import { clearLeftovers } from "../consoles.js";
import { diagnostics } from "../plugin.js";
import { registryFolder } from "../registry.js";

/** Opens the console of a program that knows nothing of it. */
export async function openConsole(name: string, socket: string, stalls: number | false): Promise<void> {
  const app = program({
    name,
    banner: `${name}, process ${process.pid}. Try "diag summary", or type ? for help.`,
    plugins: [diagnostics({ stalls })],
  });
  // The program's stderr is not ours to write to. The operator has seen the failure already.
  await serve(app, { socket, unref: true, onError() {} });
  await clearLeftovers(registryFolder()).catch(() => {});
}
