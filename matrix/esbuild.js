import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { alone, smokeBundle } from "./bundles.js";
import { expectRun } from "./checks.js";

const DROP_INS = `
const minimist = require("bosun/compat/minimist");
const commander = require("bosun/compat/commander");
import("bosun").then(({ t }) => console.log(minimist(["-n", "1"]).n, typeof commander.option, t === require("bosun").t));`;

const SHELL = `
import { command, program } from "bosun";
import { shell } from "bosun/shell";
void program({ name: "small", commands: { hi: command({ run: () => "Hi" }) }, plugins: [shell()] }).main();`;

export const WITH_SSH = { conditions: ["bosun-ssh"], external: ["*.node"] };

/** The smoke program's own `import.meta.url` is for its author to define in CommonJS, so bosun's is left alone. */
const ownUrl = {
  name: "own-url",
  setup: (bundler) =>
    bundler.onLoad({ filter: /[\\/]src[\\/]app\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll(
        "import.meta.url",
        'require("node:url").pathToFileURL(__filename)',
      ),
      loader: "ts",
    })),
};

/** Bundles with no setting but the platform, the format and `more`, and gives the bundle's path in the project. */
export async function bundle(project, entry, format, more) {
  const outfile = `out/${entry.replace(/^.*\/|\..*$/g, "")}.${format === "cjs" ? "cjs" : "mjs"}`;
  const settings = { bundle: true, platform: "node", format, plugins: format === "cjs" ? [ownUrl] : [] };
  const { warnings } = await build({
    ...settings,
    ...more,
    absWorkingDir: project.folder,
    entryPoints: [entry],
    outfile,
  });
  if (warnings.length) throw new Error(`esbuild warned: ${warnings[0].text}`);
  return outfile;
}

export async function checkEsbuild(project) {
  project.write({ "drop-ins.cjs": DROP_INS, "small.mjs": SHELL });
  for (const format of ["cjs", "esm"]) {
    const start = async (entry) => [process.execPath, alone(project, await bundle(project, entry, format))];
    expectRun(await project.run(await start("drop-ins.cjs")), { stdout: "1 function true\n" });
    expectRun(await project.run([...(await start("small.mjs")), "shell"], { input: "hi\n" }), { stdout: "Hi\n" });
    await smokeBundle(project, await start("src/main.ts"));
  }
}
