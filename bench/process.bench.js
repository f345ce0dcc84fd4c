// Whole processes, from their start to their last byte. BENCH_ROUNDS sets how many of each are run.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { answer } from "./answer.js";
import { install } from "./install.js";
import { interleave, printRatio, printSamples } from "./measure.js";

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 101);
const WORDS = ["10.0.0.0", "--gateway", "10.0.0.1", "--metric", "5"];
const RUNS = [
  { title: "A handler returns text", words: WORDS, shows: /Added 10\.0\.0\.0/ },
  { title: "It returns two records, as a table", words: [...WORDS, "--list"], shows: /0\.0\.0\.0 +10\.0\.0\.1 +1/ },
  // citty takes any option, and so has no mistake to report.
  { title: "A mistyped option", words: [...WORDS, "--lsit"], shows: /lsit/, without: "citty" },
  { title: "--help", words: ["--help"], shows: /The gateway/ },
];

export default async function wholeProcess() {
  const home = install("process");
  for (const name of ["node", "cac", "citty", "commander", "yargs", "oclif"]) {
    const file = join(home, `${name}.js`);
    writeFileSync(file, readFileSync(file, "utf8").replace('import { answer } from "../answer.js";', String(answer)));
  }
  const plain = readFileSync(join(home, "bosun.js"), "utf8");
  const completing = plain.replace("program({", "program({ plugins: [completion()],");
  writeFileSync(join(home, "completing.js"), `import { completion } from "bosun/completion";\n${completing}`);
  try {
    for (const { title, words, shows, without } of RUNS) {
      const contestants = (names) =>
        Object.fromEntries(names.map((name) => [name, () => time(home, name, words, shows)]));
      const near = ["bosun", "cac", "citty", "commander"].filter((name) => name !== without);
      const samples = await interleave(
        { ...contestants(near), "bare Node": () => time(home, "node", WORDS, /Added/) },
        ROUNDS,
      );
      printSamples(`${title}: the whole process, into a pipe`, samples, "ms");
      printRatio(samples, "bosun", "cac", { most: 1 });
      for (const peer of [...near.slice(2), "bare Node"]) printRatio(samples, "bosun", peer);
      const slow = await interleave(contestants(["bosun", "yargs", "oclif"]), Math.ceil(ROUNDS / 10));
      for (const peer of ["yargs", "oclif"]) printRatio(slow, "bosun", peer);
    }
    await oneTab(home);
    await withCodeCache(home);
    await atTerminal(home);
  } finally {
    rmSync(home, { recursive: true });
  }
}

/** What bash's completion function runs at each TAB. */
async function oneTab(home) {
  const request = ["completion", "answer", "1", "bash", "add --ga", "--ga", "9", "80"];
  const samples = await interleave(
    {
      TAB: () => time(home, "completing", request, /--gateway/),
      "bare Node": () => time(home, "node", WORDS, /Added/),
    },
    ROUNDS,
  );
  printSamples("One TAB in bash: the whole process", samples, "ms");
  printRatio(samples, "TAB", "bare Node", { most: 1.15 });
}

/** From Node 22.1, NODE_COMPILE_CACHE keeps the code that V8 has compiled. */
async function withCodeCache(home) {
  if (!process.getBuiltinModule("node:module").enableCompileCache) return;
  const env = { NODE_COMPILE_CACHE: join(home, "cache") };
  for (const { title, words, shows } of RUNS) {
    const cached = () => time(home, "bosun", words, shows, env);
    const samples = await interleave({ cached, plain: () => time(home, "bosun", words, shows) }, ROUNDS);
    printSamples(`${title}: with Node's code cache`, samples, "ms");
    printRatio(samples, "cached", "plain");
  }
}

/** At a terminal, help and tables must ask for its width, and so cost more. */
async function atTerminal(home) {
  const { spawn } = await import("@lydell/node-pty");
  const inTerminal = (name, words, shows) => () =>
    new Promise((resolve, reject) => {
      const start = performance.now();
      const terminal = spawn(process.execPath, [`${name}.js`, ...words], { cwd: home, env: {}, cols: 100, rows: 40 });
      let shown = "";
      let lastByte;
      terminal.onData((data) => {
        shown += data;
        lastByte = performance.now();
      });
      terminal.onExit(() => (shows.test(shown) ? resolve(lastByte - start) : reject(new Error(`${name}: ${shown}`))));
    });
  for (const { title, words, shows } of RUNS) {
    const names = ["bosun", "cac", "commander"];
    const samples = await interleave(
      Object.fromEntries(names.map((name) => [name, inTerminal(name, words, shows)])),
      ROUNDS,
    );
    printSamples(`${title}: to its last byte, at a terminal`, samples, "ms");
    printRatio(samples, "bosun", "cac", { most: 1 });
    printRatio(samples, "bosun", "commander");
  }
}

function time(cwd, name, words, shows, env = {}) {
  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, [`${name}.js`, ...words], { cwd, env, encoding: "utf8" });
  const elapsed = performance.now() - start;
  if (!shows.test(stdout + stderr)) throw new Error(`${name} ${words.join(" ")} printed: ${stdout}${stderr}`);
  return elapsed;
}
