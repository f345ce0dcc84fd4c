import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "../../helpers/files.js";
import { node } from "../../helpers/process.js";
import { skipOnWindows } from "../../helpers/system.js";

const SOURCE = `
import { command, group, lazy, program, t } from "bosun";
const add = command({
  args: { network: t.cidr() },
  options: { metric: t.int({ env: "METRIC" }), dry: t.flag() },
  rules: [{ conflicts: ["metric", "dry"] }],
  async run(values, ctx) {
    ctx.defer(() => ctx.log("cleaned"));
    ctx.spinner("Adding");
    return values;
  },
  text: ({ network }) => "Added " + network,
});
const list = command({ args: { name: t.string() }, run: ({ name }) => [{ name, metric: 1 }, { name: "b", metric: 20 }] });
const route = lazy({ load: () => group({ commands: { add, list } }) });
await program({ name: "app", version: "1.0.0", keywords: true, commands: { route } }).main();
`;

/** Runs with a bosun that has lost every file but its main one and `more`, and every dependency. */
function runStripped(line, ...more) {
  const cwd = tempFolder({
    "app.mjs": SOURCE,
    "node_modules/bosun/package.json": "",
    "node_modules/bosun/dist/index.mjs": "",
  });
  for (const file of ["package.json", "dist/index.mjs", ...more])
    copyFileSync(join(ROOT, file), join(cwd, "node_modules/bosun", file));
  return node(["app.mjs", ...line.split(" ")], { cwd });
}

test.each([
  ["route add 10.0.0.0/8 metric 5", "Added 10.0.0.0/8\n"],
  ["route add 10.0.0.0/8 --json", '{"network":"10.0.0.0/8","dry":false}\n'],
  ["--version", "1.0.0\n"],
])("%s needs one file of ours and no dependency", async (line, stdout) => {
  expect(await runStripped(line)).toMatchObject({ code: 0, stdout });
});

test.each([
  ["route list a", "dist/run-layouts.mjs", { code: 0, stdout: "NAME  METRIC\na          1\nb         20\n" }],
  [
    "route list 日本語",
    "dist/run-layouts.mjs",
    { code: 0, stdout: "NAME    METRIC\n日本語       1\nb           20\n" },
  ],
  ["rotue", "dist/run-report.mjs", { code: 2, stderr: 'app: unknown command "rotue". Did you mean "route"?\n' }],
  ["--help", "dist/help-show.mjs", { code: 0, stdout: expect.stringMatching(/^Usage: app/) }],
])("%s needs one file more", async (line, file, result) => {
  // A mistake that has opened stderr ends as any other failure does, which takes more files.
  if (result.code) skipOnWindows("output without a stream");
  expect(await runStripped(line, file)).toMatchObject(result);
  expect((await runStripped(line)).stderr).toMatch(/ERR_MODULE_NOT_FOUND|Cannot find module/);
});
