// Prints the nanoseconds that one read takes: of live settings that keep changing, or of a plain object that does.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { program, t } from "bosun";
import { entries, settings } from "bosun/settings";
import { invoke } from "bosun/testing";

const READS = 5e6;
const folder = mkdtempSync(join(tmpdir(), "bosun-bench-"));
const [contestant, part] = process.argv.slice(2);
const pool = { size: t.int({ default: 1 }), idle: t.int() };
const schema = { log: { level: t.string({ default: "info" }) }, pool, up: entries(pool) };
const live = settings({ schema, store: join(folder, "settings.json") });
const app = program({ name: "bench", plugins: [live] });
const plain = { values: undefined };

// Two holders, in turn, so that the compiler cannot lift the read out of the loop.
const holder = contestant === "live" ? live : plain;
function readGroup(holders) {
  let sum = 0;
  for (let at = 0; at < READS; at++) sum ^= holders[at & 1].values.pool.size;
  return sum;
}

function readEntry(holders) {
  let sum = 0;
  for (let at = 0; at < READS; at++) sum ^= holders[at & 1].values.up.eu.size;
  return sum;
}
const readMany = part === "entry" ? readEntry : readGroup;

let best = Number.POSITIVE_INFINITY;
for (let size = 2; size < 22; size++) {
  await invoke(app, `settings set pool size ${size}`);
  await invoke(app, `settings set up eu size ${size}`);
  plain.values = { log: { level: "info" }, pool: { size, idle: undefined }, up: { eu: { size, idle: undefined } } };
  const start = performance.now();
  if (readMany([holder, holder]) !== 0) throw new Error("the reads disagree");
  if (size > 11) best = Math.min(best, ((performance.now() - start) * 1e6) / READS);
}
rmSync(folder, { recursive: true });
console.log(best);
