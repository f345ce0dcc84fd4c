// Installs the packed tarball as each row of rows/ does, and runs the program in smoke/ there. It needs a built dist/.
// Arguments choose rows by name. A row is a module that exports:
//   default    an async function of a Project (project.js), which throws if the row fails
//   needs      the programs that must be on the PATH, if any
import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findProgram } from "./programs.js";
import { Project } from "./project.js";
import { packTarball } from "./tarball.js";

/** Rows spend much of their time waiting for npm and for other processes. */
const AT_ONCE = 2;

const waiting = chooseRows(process.argv.slice(2));
const folder = realpathSync(mkdtempSync(join(tmpdir(), "bosun-matrix-")));
const tarball = await packTarball(folder);
const failed = [];
await Promise.all(Array.from({ length: AT_ONCE }, takeRows));
if (failed.length) {
  console.log(`\nFailed: ${failed.join(", ")}. Their projects are in ${folder}`);
  process.exitCode = 1;
} else rmSync(folder, { recursive: true, force: true, maxRetries: 3 });

function chooseRows(names) {
  const rows = readdirSync(new URL("rows", import.meta.url)).map((file) => file.replace(/\.js$/, ""));
  // The slowest must not be left to run alone at the end.
  rows.sort((a, b) => Number(b === "wine") - Number(a === "wine"));
  const unknown = names.find((name) => !rows.includes(name));
  if (unknown === undefined) return names.length ? [...new Set(names)] : rows;
  console.error(`There is no row "${unknown}". There are: ${rows.join(", ")}`);
  process.exit(2);
}

async function takeRows() {
  for (let name = waiting.shift(); name; name = waiting.shift()) {
    const start = Date.now();
    const say = (verdict, detail) => console.log(`${verdict.padEnd(8)}${name.padEnd(20)}${detail}`);
    try {
      const row = await import(`./rows/${name}.js`);
      const missing = row.needs?.find((program) => !findProgram(program));
      if (missing && process.env.BOSUN_REQUIRE_PROGRAMS === "1") throw new Error(`${missing} is not installed`);
      if (!missing) await row.default(new Project(join(folder, name), tarball));
      if (missing) say("skipped", `${missing} is not installed`);
      else say("ok", `${Math.round((Date.now() - start) / 1000)} s`);
    } catch (error) {
      failed.push(name);
      say("FAILED", `\n${String(error.message).trimEnd().replace(/^/gm, "    ")}`);
    }
  }
}
