import { chmodSync } from "node:fs";
import { join } from "node:path";
import { tempProject } from "../../helpers/files.js";

/** Values that a shell would split, expand or run, each with a start of its own. */
export const AWKWARD = [
  "a$(touch ran)`touch ran`(touch ran)!!$HOME",
  `b two  words 'single' "double"`,
  "c;d&e|f>g<h*?[x]{y,z}#~:=@é日本😀\\back\\",
];

const MAIN = `
import { command, group, lazy, program, t } from "bosun";
import { completion } from "bosun/completion";

const show = (values) => "got " + JSON.stringify(Object.values(values).filter(Boolean));
await program({
  name: "my-tool",
  keywords: true,
  plugins: [completion()],
  commands: {
    route: group({
      summary: "Network routes",
      commands: {
        add: command({
          summary: "Add route: a new one",
          options: { format: t.choice(["json", "text"], { help: "Output format" }), file: t.path({ short: "f" }), all: t.flag({ short: "a" }) },
          run: show,
        }),
        remove: command({ summary: "Remove route", run: show }),
      },
    }),
    say: command({ args: { word: t.string({ complete: async () => ${JSON.stringify(AWKWARD)} }) }, run: show }),
    pick: command({ args: { word: t.choice(["db:main", "db:test", "x y1", "x$y2", "'quoted'"]) }, run: show }),
    open: command({ args: { file: t.path() }, run: show }),
    noisy: lazy({ summary: "Noisy", load: () => import("./noisy.js") }),
    leaky: command({ args: { word: t.string({ complete: () => (setTimeout(() => {}, 50_000), ["open"]) }) }, run: show }),
  },
}).main();
`;

const NOISY = `
import { command, t } from "bosun";
console.log("loading");
process.stdout.write("no line end");
export default command({ args: { word: t.choice(["quiet"]) }, run: ({ word }) => "got " + JSON.stringify([word]) });
`;

/** A home folder with `my-tool` in its bin/, and the environment that finds it there. */
export function installTool(files = {}) {
  const home = tempProject({
    "bin/my-tool": `#!/bin/sh\nexec "${process.execPath}" "$HOME/main.js" "$@"\n`,
    "main.js": MAIN,
    "noisy.js": NOISY,
    "My Papers/tax return.txt": "",
    ...files,
  });
  chmodSync(join(home, "bin/my-tool"), 0o755);
  return { home, env: { HOME: home, PATH: `${join(home, "bin")}:${process.env.PATH}`, LANG: "C.UTF-8" } };
}
