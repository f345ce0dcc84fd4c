import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { child, interleave, printRatio, printSamples } from "./measure.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const COMMANDS = { bosun: ["node_modules/bosun/dist/cli.mjs", "run"], gulp: ["node_modules/gulp/bin/gulp.js"] };
const FILES = 5000;

export default async function tasks() {
  const home = createProject();
  const both = (contestant) => ({ bosun: () => contestant("bosun"), gulp: () => contestant("gulp") });
  try {
    const trivial = await interleave(
      both((tool) => timeTask(home, tool, "default")),
      61,
    );
    printSamples("A trivial task, whole process", trivial, "ms");
    printRatio(trivial, "bosun", "gulp", { most: 0.4 });

    const copying = await interleave(
      both((tool) => copyRate(home, tool)),
      3,
    );
    printSamples("Copying 5,000 files of 1 kB through src and dest, whole process", copying, "files/s");
    printRatio(copying, "bosun", "gulp", { least: 2 });

    const many = new URL("tasks/many.js", import.meta.url);
    const scale = await interleave({ "10,000 tasks": child(many, "10000"), "1,000 tasks": child(many, "1000") }, 7);
    printSamples("Defining and running many tasks", scale, "ms");
    printRatio(scale, "10,000 tasks", "1,000 tasks", { most: 12 });

    fill(join(home, "large"), 400, 1024 * 1024);
    const memory = new URL("tasks/memory.js", import.meta.url);
    const peaks = { "200 MB": child(memory, home, "large/{0,1}/*"), "400 MB": child(memory, home, "large/**") };
    printSamples("Peak memory while piping files of 1 MB", await interleave(peaks, 1), "MB");
  } finally {
    rmSync(home, { recursive: true });
  }
}

/** A project in which each tool is the local install. */
function createProject() {
  const home = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  for (const file of ["bosunfile.mjs", "gulpfile.cjs"]) cpSync(join(ROOT, "bench/tasks", file), join(home, file));
  mkdirSync(join(home, "node_modules"));
  symlinkSync(ROOT, join(home, "node_modules/bosun"), "junction");
  symlinkSync(join(ROOT, "node_modules/gulp"), join(home, "node_modules/gulp"), "junction");
  fill(join(home, "in"), FILES, 1024);
  return home;
}

/** Writes files, a hundred to a folder. */
function fill(folder, count, size) {
  for (let index = 0; index < count; index++) {
    const inner = join(folder, String(Math.floor(index / 100)));
    mkdirSync(inner, { recursive: true });
    writeFileSync(join(inner, `${index}.txt`), Buffer.alloc(size, `${index} `));
  }
}

function timeTask(home, tool, task) {
  const start = performance.now();
  execFileSync(process.execPath, [...COMMANDS[tool], task], { cwd: home, env: {}, stdio: "pipe" });
  return performance.now() - start;
}

function copyRate(home, tool) {
  const out = join(home, "out");
  rmSync(out, { recursive: true, force: true });
  const time = timeTask(home, tool, "copy");
  const copied = readdirSync(out, { recursive: true }).filter((path) => path.endsWith(".txt")).length;
  if (copied !== FILES) throw new Error(`${tool} copied ${copied} files`);
  return (FILES * 1000) / time;
}
