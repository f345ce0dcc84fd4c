import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { tempFolder } from "../../helpers/files.js";
import { node, start } from "../../helpers/process.js";
import { openScreen } from "../../helpers/screen.js";

export const LAB_DAEMON = fileURLToPath(new URL("lab-daemon.js", import.meta.url));
export const MYTOOL = fileURLToPath(new URL("../../../examples/mytool/dist/main.js", import.meta.url));

/** A program with a home of its own. A daemon that `startDaemon` starts is killed, if need be, when the test ends. */
export function tool(main = LAB_DAEMON, home = tempFolder()) {
  const withHome = (options) => ({ cwd: home, ...options, env: { HOME: home, ...options?.env } });
  const run = (words, options) => node([main, ...words], withHome(options));
  return {
    home,
    run,
    start: (words, options) => start(process.execPath, [main, ...words], withHome(options)),
    screen: (words) => openScreen(process.execPath, [main, ...words], withHome()),
    async startDaemon(words = [], options = {}) {
      const { stdout, stderr } = await run(["daemon", "start", "--json", ...words], options);
      if (!stdout) throw new Error(stderr);
      const status = JSON.parse(stdout);
      onTestFinished(() => status.started && run(["daemon", "stop", "--force"]));
      return status;
    },
  };
}
