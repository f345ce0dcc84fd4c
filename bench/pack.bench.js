// A program of 300 lazy commands: as files, bundled, packed and as an executable. Whole processes, into a pipe.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { interleave, printFigure, printRatio, printSamples } from "./measure.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 101);
const COMMANDS = 300;
const ANSWER = "c7 Ada 2\n";

export default async function pack() {
  const home = mkdtempSync(join(tmpdir(), "bosun-bench-"));
  const at = (file) => join(home, file);
  try {
    writeProgram(at);
    const bosunPack = (...words) =>
      execFileSync(process.execPath, [join(ROOT, "dist/cli.mjs"), "pack", "main.mjs", ...words], { cwd: home });
    bosunPack("--out", "packed.cjs");
    bosunPack("--exe", "--out", "packed.exe");
    // As on another version of Node, which reads past the cache and cannot use it.
    const packed = readFileSync(at("packed.cjs"), "utf8");
    writeFileSync(at("uncached.cjs"), packed.replaceAll('"node":"v', '"node":"x'));
    buildSync({
      entryPoints: [at("main.mjs")],
      outfile: at("bundled.cjs"),
      bundle: true,
      platform: "node",
      minify: true,
      logLevel: "error",
    });

    const script = (file) => () => time(process.execPath, at(file));
    const samples = await interleave(
      {
        "bare ESM": script("bare.mjs"),
        "bare CommonJS": script("bare.cjs"),
        files: script("main.mjs"),
        esbuild: script("bundled.cjs"),
        packed: script("packed.cjs"),
        "cache unused": script("uncached.cjs"),
        executable: () => time(at("packed.exe")),
      },
      ROUNDS,
    );
    printSamples(`A program of ${COMMANDS} lazy commands, beside a script that only prints`, samples, "ms");
    for (const bare of ["bare ESM", "bare CommonJS"]) {
      for (const name of ["packed", "executable"]) printRatio(samples, name, bare, { most: 1.05 });
    }
    for (const other of ["files", "esbuild", "cache unused"]) printRatio(samples, "packed", other);
    printFigure("the packed file", statSync(at("packed.cjs")).size / 1000, "kB");
  } finally {
    rmSync(home, { recursive: true });
  }
}

function writeProgram(at) {
  for (const folder of ["commands", "node_modules"]) mkdirSync(at(folder));
  symlinkSync(ROOT, at("node_modules/bosun"), "junction");
  const names = Array.from({ length: COMMANDS }, (_, number) => `c${number}`);
  for (const name of names) {
    const source = `import { command, t } from "bosun";
      export default command({
        args: { name: t.string({ help: "Whom it is for" }) },
        options: { count: t.int({ default: 1, help: "How many" }), loud: t.flag({ help: "Shout" }) },
        run: ({ name, count }) => ["${name}", name, count].join(" "),
      });`;
    writeFileSync(at(`commands/${name}.mjs`), source);
  }
  const listed = names.map(
    (name) => `${name}: lazy({ summary: "Run ${name}", load: () => import("./commands/${name}.mjs") }),`,
  );
  const main = `import { lazy, program } from "bosun";\nvoid program({ name: "big", commands: {\n${listed.join("\n")}\n} }).main();`;
  writeFileSync(at("main.mjs"), main);
  for (const file of ["bare.mjs", "bare.cjs"])
    writeFileSync(at(file), `process.stdout.write(${JSON.stringify(ANSWER)});`);
}

function time(program, ...words) {
  const start = performance.now();
  const { stdout, stderr } = spawnSync(program, [...words, "c7", "Ada", "--count", "2"], { env: {}, encoding: "utf8" });
  const elapsed = performance.now() - start;
  if (stdout !== ANSWER) throw new Error(`${program} ${words.join(" ")} printed: ${stdout}${stderr}`);
  return elapsed;
}
