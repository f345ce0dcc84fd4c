import { entries } from "../../scripts/project.js";
import { expectRun } from "../checks.js";

const PROGRAM = `
${entries.map(({ specifier }, at) => `import type * as entry${at} from "${specifier}";`).join("\n")}
import { command, program, t } from "bosun";
import commander, { Command } from "bosun/compat/commander";
import minimist, { type ParsedArgs } from "bosun/compat/minimist";
import Node from "bosun/compat/snapdragon-node";
import { mcp } from "bosun/mcp";
import { shell } from "bosun/shell";

const parsed: ParsedArgs = minimist(["-n", "1"]);
const node: Node = new Node("text", "star");
const own: Command = new Command();
// @ts-expect-error
export const wrong = () => [t.int({ default: "one" })];
// @ts-expect-error
export const wrongWords = () => minimist(1);
const add = command({ args: { term: t.int() }, run: ({ term }) => [term + Number(parsed.n), node.type, typeof own, commander instanceof Command].join() });
void program({ name: "sum", commands: { add }, plugins: [shell(), mcp()] }).main();
`;
const REQUIRES =
  'import minimist = require("bosun/compat/minimist");\nexport const parsed: minimist.ParsedArgs = minimist([]);\n';

/** `commonjs` resolves as node10 does, which knows no `exports`. */
const CASES = [
  { module: "commonjs", files: ["main.ts", "requires.ts"], run: ["main.js"] },
  { module: "node16", files: ["main.ts", "requires.ts", "main.mts"], run: ["main.js", "main.mjs"] },
];

// The declarations themselves are checked too: there is no skipLibCheck.
export default async function (project) {
  await project.install("oldest@npm:typescript@5.4", "typescript@5", "@types/node@20");
  project.write({
    "package.json": '{ "private": true }',
    "main.ts": PROGRAM,
    "main.mts": PROGRAM,
    "requires.ts": REQUIRES,
  });
  for (const version of ["oldest", "typescript"]) {
    for (const { module, files, run } of CASES) {
      const settings = ["--strict", "--esModuleInterop", "--target", "es2022", "--lib", "es2022", "--module", module];
      await project.must([process.execPath, `node_modules/${version}/bin/tsc`, ...settings, ...files]);
      for (const file of run)
        expectRun(await project.run([process.execPath, file, "add", "2"]), { stdout: "3,star,object,true\n" });
    }
  }
}
