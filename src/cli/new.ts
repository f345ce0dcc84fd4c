import { basename, join, resolve } from "node:path";
import { command } from "../core/run/define.js";
import { t } from "../core/tree/types.js";
import { buildOptions } from "../plugins/task-commands/options.js";
import { runBuild } from "../plugins/task-commands/run-build.js";
import { tasks, write } from "../project/tasks/engine.js";
import { scaffold } from "./scaffold.js";

export default command({
  description: "Writes a TypeScript program, with a test, into a folder of that name.",
  examples: ["bosun new mytool", "bosun new mytool --shell --daemon"],
  args: {
    name: t.custom({ name: "name", parse: parseFolder }, { help: "The program's name, or a path that ends in it" }),
  },
  options: {
    shell: t.flag({ help: "Add an interactive shell" }),
    daemon: t.flag({ help: "Add a daemon" }),
    force: t.flag({ help: "Overwrite changed files" }),
    dryRun: buildOptions.dryRun,
  },
  run({ name: folder, shell, daemon, force, dryRun }, ctx) {
    const files = scaffold({ name: basename(resolve(folder)), shell, daemon });
    const app = tasks({ cwd: ctx.cwd }).register("program", (generator) => {
      generator.task("default", async () => {
        for (const [path, text] of Object.entries(files)) await write(join(folder, path), text);
      });
    });
    return runBuild({ force, dryRun, quiet: true }, ctx, (options) => app.build("program", options));
  },
  text: (_, { name, dryRun }) =>
    dryRun
      ? ""
      : `\nNext, in ${name}:\n  npm install <bosun's tarball or git URL>\n  npm test\n  npm start -- greet world`,
});

function parseFolder(word: string): string {
  const name = basename(resolve(word));
  if (word && /^[a-z\d][a-z\d._-]{0,213}$/.test(name) && name !== "bosun" && name !== "node_modules") return word;
  throw new Error('use up to 214 lower-case letters, digits, ".", "_" and "-", as npm does, and not "bosun" itself');
}
