// 100,000 records of five fields, written by a whole process into a pipe.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { install } from "./install.js";
import { interleave, printFigure, printRatio, printSamples } from "./measure.js";

const RECORDS = 100_000;
const FORMATS = ["table", "json", "csv"];
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 11);

export default async function records() {
  const home = install("records");
  try {
    for (const shape of ["list", "stream"]) for (const format of FORMATS) await compare(home, [shape, "-o", format]);
    console.log("\nRecords: growth of live memory, from a stream of 10,000 to one of 500,000");
    for (const format of FORMATS) {
      const liveAfter = (count) => Number(run(home, ["--expose-gc", "bosun.js", "stream", "-o", format], count).stderr);
      printFigure(format, (liveAfter(500_000) - liveAfter(10_000)) / 1e6, "MB", { most: 1 });
    }
  } finally {
    rmSync(home, { recursive: true });
  }
}

async function compare(home, words) {
  const outputs = {};
  const timing = (name) => () => {
    const start = performance.now();
    outputs[name] = run(home, [`${name}.js`, ...words], RECORDS).stdout;
    return performance.now() - start;
  };
  const samples = await interleave({ bosun: timing("bosun"), "by hand": timing("by-hand") }, ROUNDS);
  const [ours, theirs] = [outputs.bosun, outputs["by-hand"]];
  // The table of a stream cannot know its widths, and has a new header where they grow.
  const isSame = words.join(" ") === "stream -o table" ? cellsOf(ours) === cellsOf(theirs) : ours.equals(theirs);
  if (!isSame) throw new Error(`the two programs differ in what they write for: ${words.join(" ")}`);
  printSamples(`Records: a ${words[0]} of 100,000 as ${words[2]}, whole process`, samples, "ms");
  printRatio(samples, "bosun", "by hand", { most: 1.5 });
}

function cellsOf(table) {
  return String(table)
    .replace(/^ *ID .*\n/gm, "")
    .replace(/ +/g, " ");
}

function run(cwd, args, count) {
  const result = spawnSync(process.execPath, args, { cwd, env: { RECORDS: count }, maxBuffer: 1e8 });
  if (result.status !== 0) throw new Error(`${args.join(" ")} failed: ${result.error ?? result.stderr}`);
  return result;
}
