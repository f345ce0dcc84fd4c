import { PassThrough, Writable } from "node:stream";
import { command, group, program } from "bosun";
import { shell } from "bosun/shell";
import { interleave, printRatio, printSamples } from "./measure.js";

const FAN_OUT = 10;
const PRESSES = 500;

export default async function help() {
  const shells = { "10,000 commands": await open(4), "100 commands": await open(2) };
  for (const [name, key] of [
    ["TAB", "\t"],
    ["?", "?"],
  ]) {
    const contestants = Object.entries(shells).map(([size, { timeOf }]) => [size, () => timeOf(key)]);
    const samples = await interleave(Object.fromEntries(contestants), 15);
    printSamples(`Shell: ${name} in the deepest group, from the key to the redrawn line`, samples, "µs");
    printRatio(samples, "10,000 commands", "100 commands", { most: 3 });
  }
  for (const { close } of Object.values(shells)) await close();
}

function children(depth) {
  const child = () =>
    depth > 1
      ? group({ summary: "A group", commands: children(depth - 1) })
      : command({ summary: "A command", run() {} });
  return Object.fromEntries(Array.from({ length: FAN_OUT }, (_, index) => [`${"abcdefghij"[index]}-name`, child()]));
}

/** A shell on streams that claim to be a terminal, with the path to its deepest group typed. */
async function open(depth) {
  const line = "j-name ".repeat(depth - 1);
  let onDrawn = () => {};
  const drawn = () =>
    new Promise((resolve) => {
      onDrawn = resolve;
    });
  const stdin = Object.assign(new PassThrough(), { isTTY: true });
  const write = (bytes, _encoding, done) => {
    if (bytes.toString().endsWith(line)) onDrawn();
    done();
  };
  const stdout = Object.assign(new Writable({ write }), { isTTY: true, columns: 80 });
  const app = program({ name: "big", commands: children(depth), plugins: [shell({ history: false })] });
  const ended = app.run([], { stdin, stdout, env: {} });
  const type = (keys) => Promise.all([drawn(), stdin.write(keys)]);
  await type(line);
  return {
    async timeOf(key) {
      const start = performance.now();
      for (let press = 0; press < PRESSES; press++) await type(key);
      return ((performance.now() - start) * 1000) / PRESSES;
    },
    close: () => Promise.all([ended, stdin.end()]),
  };
}
