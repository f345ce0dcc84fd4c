import assert from "node:assert/strict";
import { command, program, t } from "bosun";
import { Command } from "commander";
import mri from "mri";
import { ARGV } from "./argv.js";
import { longLoop, longParse } from "./long-argv.js";
import { child, interleave, printRatio, printSamples, rate } from "./measure.js";

export default async function parse() {
  const parameters = () => ({
    args: { network: t.ipv4() },
    options: { gateway: t.ipv4(), metric: t.int(), dry: t.flag({ short: "d" }), tag: t.string() },
  });
  const add = command(parameters());
  // mri changes the settings that it is given, so each call needs its own. It reads them at each call too.
  const withMri = () => mri(ARGV, { alias: { d: "dry" }, boolean: ["dry"] });
  assert.equal(add.parse(ARGV).metric, withMri().metric);

  const parsing = await interleave(
    {
      "cmd.parse": rate(() => add.parse(ARGV), 100_000),
      "with its definition": rate(() => command(parameters()).parse(ARGV), 100_000),
      mri: rate(withMri, 100_000),
    },
    15,
  );
  printSamples("Parsing", parsing, "a second");
  printRatio(parsing, "cmd.parse", "mri");
  printRatio(parsing, "with its definition", "mri");

  const calls = { bosun: 0, commander: 0 };
  const app = program({ name: "add", ...parameters(), run: () => void calls.bosun++ });
  const peer = new Command("add")
    .argument("<network>")
    .option("--gateway <address>")
    .option("--metric <n>", "", Number)
    .option("-d, --dry")
    .option("--tag <tag>")
    .action(() => void calls.commander++);
  const running = await interleave(
    { "app.run": rate(() => app.run(ARGV), 30_000), commander: rate(() => peer.parse(ARGV, { from: "user" }), 30_000) },
    15,
  );
  assert.equal(calls.bosun, calls.commander);
  printSamples("Parsing and dispatch", running, "a second");
  printRatio(running, "app.run", "commander", { least: 3 });

  const script = new URL("long-argv.js", import.meta.url);
  const fresh = await interleave(
    { "100,000 words": child(script, "100000"), "10,000 words": child(script, "10000") },
    21,
  );
  printSamples("Parsing a long argv once, in a fresh process", fresh, "ms");
  printRatio(fresh, "100,000 words", "10,000 words", { most: 12 });

  const repeated = (make, length) => {
    const calls = rate(make(length), 2_000_000 / length);
    return async () => 1000 / (await calls());
  };
  const warm = await interleave(
    {
      "100,000 words": repeated(longParse, 100_000),
      "10,000 words": repeated(longParse, 10_000),
      "loop, 100,000": repeated(longLoop, 100_000),
      "loop, 10,000": repeated(longLoop, 10_000),
    },
    15,
  );
  printSamples("Parsing a long argv again and again, beside a bare loop", warm, "ms");
  printRatio(warm, "100,000 words", "10,000 words");
  printRatio(warm, "loop, 100,000", "loop, 10,000");
}
