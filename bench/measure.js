import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/**
 * Takes `rounds` samples of each contestant, in turns and in a rotating order, so that a busy moment on the machine
 * falls on all of them alike. A contestant is a function that returns one sample.
 */
export async function interleave(contestants, rounds) {
  const names = Object.keys(contestants);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -1; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(turn + round + 1) % names.length];
      const sample = await contestants[name]();
      // The first round only warms caches.
      if (round >= 0) samples[name].push(sample);
    }
  }
  return samples;
}

/** A contestant that runs a script in a fresh process with an empty environment. The script prints its sample. */
export function child(url, ...args) {
  return () => {
    const output = execFileSync(process.execPath, [fileURLToPath(url), ...args], { env: {}, encoding: "utf8" });
    const sample = Number.parseFloat(output);
    if (Number.isNaN(sample)) throw new Error(`${url} printed no number: ${output}`);
    return sample;
  };
}

/** A contestant whose sample is calls of `step` a second. `step` may return a promise. */
export function rate(step, calls) {
  return async () => {
    const start = performance.now();
    for (let call = 0; call < calls; call++) {
      const result = step();
      if (result instanceof Promise) await result;
    }
    return (calls * 1000) / (performance.now() - start);
  };
}

export function quantile(values, share) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.round((sorted.length - 1) * share)];
}

/** Prints each contestant's median, with its quartiles. */
export function printSamples(title, samples, unit) {
  console.log(`\n${title}`);
  for (const [name, values] of Object.entries(samples)) {
    console.log(`  ${name.padEnd(34)} ${spread(values, ` ${unit}`)}`);
  }
}

/** Prints the median of the round-by-round ratios of two contestants, against a target of `{ most }` or `{ least }`. */
export function printRatio(samples, name, peer, target) {
  const ratios = samples[name].map((value, round) => value / samples[peer][round]);
  console.log(
    `  ${`${name} / ${peer}`.padEnd(34)} ${spread(ratios, "x")}${verdict(quantile(ratios, 0.5), target, "x")}`,
  );
}

/** Prints one measured figure against its target. */
export function printFigure(name, value, unit, target) {
  console.log(`  ${name.padEnd(34)} ${round(value)} ${unit}${verdict(value, target, ` ${unit}`)}`);
}

function spread(values, unit) {
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => round(quantile(values, share)));
  return `${median}${unit} (${low} to ${high})`;
}

function verdict(value, target, unit) {
  if (!target) return "";
  const met = "most" in target ? value <= target.most : value >= target.least;
  const goal = "most" in target ? `at most ${target.most}` : `at least ${target.least}`;
  return `   target ${goal}${unit}: ${met ? "met" : "MISSED"}`;
}

function round(value) {
  return Math.abs(value) >= 1000 ? Math.round(value).toLocaleString("en") : Number(value.toPrecision(3));
}
